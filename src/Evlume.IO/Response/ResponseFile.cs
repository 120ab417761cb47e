using System.Globalization;
using System.Text.RegularExpressions;
using Evlume.IO.Text;

namespace Evlume.IO.Response;

/// <summary>A response curve as CSV: a version line, headings, and a row for each of 256 levels.</summary>
internal static partial class ResponseFile
{
    /// <summary>The covariance at levels that have no weight, in units of a well-exposed level's.</summary>
    public const double CovarianceCeiling = 100;

    public const int TopLevel = 255;

    private const int Version = 1;
    private const long LargestBytes = 1 << 20;

    /// <summary>The paper's image covariance for a base noise of 1.</summary>
    public static double Covariance(double weight) => Math.Min(1 / weight, CovarianceCeiling);

    public static void Write(TextWriter writer, ResponseCurve curve)
    {
        // No comma in this line, so that a spreadsheet keeps it in one cell.
        writer.Write($"# Evlume response version {Version}\nlevel,irradiance,weight,covariance\n");
        for (int level = 0; level <= TopLevel; level++)
        {
            double irradiance = curve.Irradiance((double)level / TopLevel), weight = curve.Weight((double)level / TopLevel);
            writer.Write(
                string.Create(CultureInfo.InvariantCulture, $"{level},{irradiance:F8},{weight:F6},{Covariance(weight):F4}\n"));
        }
    }

    /// <summary>Rows and columns may be in any order. The covariance is not read, and the weights may be left out.</summary>
    public static ResponseCurve Read(string path)
    {
        if (new FileInfo(path) is { Exists: true, Length: > LargestBytes })
            throw NotAResponse(path);
        var table = TextTable.Read(path);
        CheckVersion(table, path);
        var headings = table.Preamble
            .Select(line => table.Dialect.Split(line).Select(heading => heading.ToLowerInvariant()).ToList())
            .LastOrDefault(names => names.Contains("level") && names.Contains("irradiance")) ?? throw NotAResponse(path);
        int levelAt = headings.IndexOf("level"), irradianceAt = headings.IndexOf("irradiance");
        int weightAt = headings.IndexOf("weight");

        var rows = new TextRow?[TopLevel + 1];
        foreach (var row in table.Rows)
        {
            if (row.Fields.Count > headings.Count)
                throw row.Fault(
                    $"there are {row.Fields.Count} values under {headings.Count} headings; save it with points for decimals.");
            double level = row.Number(levelAt);
            if (level is < 0 or > TopLevel || !double.IsInteger(level) || rows[(int)level] is not null)
                throw row.Fault($"level {level} is repeated or not a whole number from 0 to {TopLevel}; give each level one row.");
            rows[(int)level] = row;
        }
        if (Array.IndexOf(rows, null) is >= 0 and var missing)
            throw new EvlumeException($"{path} has no row for level {missing}: it needs one for every level from 0 to {TopLevel}.");
        return Curve(path, rows!, irradianceAt, weightAt);
    }

    private static ResponseCurve Curve(string path, TextRow[] rows, int irradianceAt, int weightAt)
    {
        double[] irradiance = [.. rows.Select(row => row.Number(irradianceAt))];
        double[] weights = weightAt < 0 ? [] : [.. rows.Select(row => row.Number(weightAt))];
        for (int level = 0; level <= TopLevel; level++)
        {
            if (irradiance[level] < (level == 0 ? 0 : irradiance[level - 1]))
                throw rows[level].Fault($"the irradiance falls to {irradiance[level]}; it must start at 0 or more and never fall.");
        }
        try
        {
            // Full scale is 1 by definition, whatever unit another program measured the light in.
            return ResponseCurve.FromTable([.. irradiance.Select(value => value / irradiance[^1])], weights);
        }
        catch (EvlumeException fault)
        {
            throw new EvlumeException($"{path}: {fault.Message}", fault);
        }
    }

    private static void CheckVersion(TextTable table, string path)
    {
        var stated = table.Preamble.Select(line => VersionLine().Match(line))
            .FirstOrDefault(match => match.Success)?.Groups[1].Value;
        if (stated is not null && !(int.TryParse(stated, out int version) && version <= Version))
            throw new EvlumeException(
                $"{path} is a response of version {stated}, and this Evlume reads up to {Version}: update Evlume.");
    }

    private static EvlumeException NotAResponse(string path) =>
        new($"{path} is not a response curve with the columns level and irradiance: make one with 'evlume response'.");

    [GeneratedRegex(@"Evlume\W+response\W+version\W+([0-9]+)", RegexOptions.IgnoreCase)]
    private static partial Regex VersionLine();
}
