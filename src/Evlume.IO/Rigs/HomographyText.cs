using System.Globalization;
using Evlume.IO.Text;
using Evlume.Rigs;

namespace Evlume.IO.Rigs;

/// <summary>A homography as a user gives it: nine numbers, or a file that holds them.</summary>
internal static class HomographyText
{
    /// <summary>Reads nine numbers row by row from the text itself, a table, or a matrix in a YAML, JSON or XML file.</summary>
    public static Matrix3 Read(string textOrPath)
    {
        bool isFile = File.Exists(textOrPath);
        double[] numbers = isFile ? FromFile(textOrPath) : Inline(textOrPath)
            ?? throw new EvlumeException(
                $"The homography {TextRow.Quote(textOrPath)} is neither a file nor numbers: give nine, row by row.");
        string what = isFile ? textOrPath : "The homography";
        if (numbers.Length != 9)
            throw new EvlumeException($"{what} has {numbers.Length} numbers: give the nine of a 3x3 matrix, row by row.");
        var matrix = Matrix3.Of(numbers);
        return matrix.IsInvertible ? matrix
            : throw new EvlumeException($"{what} cannot be inverted, so it maps no picture: check its numbers.");
    }

    /// <summary>
    /// Null unless the text is all numbers. Brackets are passed over, so that NumPy's and MATLAB's printing will do.
    /// </summary>
    private static double[]? Inline(string text)
    {
        string[] words = text.Split([' ', '\t', '\r', '\n', ',', ';', '[', ']'], StringSplitOptions.RemoveEmptyEntries);
        double[] numbers = [.. words.Select(word =>
            double.TryParse(word, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) ? value : double.NaN)];
        return numbers.All(double.IsFinite) ? numbers : null;
    }

    private static double[] FromFile(string path)
    {
        string[] lines = [.. TextTable.ReadLines(path).Select(line => line.Trim()).Where(line => line is not ("" or ['#', ..]))];
        if (Inline(string.Join(' ', lines)) is { Length: 9 } plain)
            return plain;
        if (lines is [['%' or '<' or '{', ..], ..] || lines.Any(line => line.Contains('[') && line.Contains(':')))
        {
            var root = CalibrationSyntax.Read(path);
            return (root.Children is [var only] ? only : root.Find("H") ?? root.Require("homography")).Numbers(9);
        }
        return [.. TextTable.Read(path).Rows.SelectMany(row => Enumerable.Range(0, row.Fields.Count).Select(row.Number))];
    }
}
