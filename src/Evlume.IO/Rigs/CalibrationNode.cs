using System.Globalization;
using Evlume.IO.Text;
using Evlume.Rigs;

namespace Evlume.IO.Rigs;

/// <summary>A value, list or map in a calibration file, whichever syntax the file is in.</summary>
/// <param name="Source">The file, for messages.</param>
/// <param name="Line">Where the node starts, from 1.</param>
/// <param name="Name">Its key; empty for the root and for the items of a list.</param>
/// <param name="Text">A plain value; null for a list or map.</param>
/// <param name="Children">The items or entries.</param>
internal sealed record CalibrationNode(string Source, long Line, string Name, string? Text, IReadOnlyList<CalibrationNode> Children)
{
    private const int MostNumbers = 64;

    /// <summary>The first entry that has one of some names, ignoring case and underscores.</summary>
    public CalibrationNode? Find(params ReadOnlySpan<string> names)
    {
        foreach (string name in names)
        {
            var found = Children.Where(child => Plain(child.Name) == Plain(name)).Take(2).ToList();
            if (found.Count > 1)
                throw found[1].Fault("is given twice: remove one");
            if (found.Count > 0)
                return found[0];
        }
        return null;

        static string Plain(string name) => name.Replace("_", "").ToUpperInvariant();
    }

    public CalibrationNode Require(string name) => Find(name) ?? throw Fault($"has no {name}: check that the file is complete");

    /// <summary>An error that names the file, the line and the key.</summary>
    public EvlumeException Fault(string problem) =>
        new($"{Source}, line {Line}: {(Name.Length > 0 ? TextRow.Quote(Name) : "the entry")} {problem}.");

    /// <summary>Every number inside, row by row, whether as a list, a list of rows, or an OpenCV or ROS matrix.</summary>
    public double[] Numbers()
    {
        if (Find("data") is { } data)
            return data.Numbers();
        double[] numbers = [.. Children.SelectMany(child => child.Text is null ? child.Children : [child])
            .Concat(Text is null ? [] : [this]).SelectMany(leaf => leaf.Values()).Take(MostNumbers + 1)];
        return numbers.Length <= MostNumbers ? numbers
            : throw Fault($"has more than {MostNumbers} numbers, which no calibration needs");
    }

    public double[] Numbers(int count) => Numbers() is var numbers && numbers.Length == count
        ? numbers
        : throw Fault($"has {numbers.Length} numbers where {count} belong (decimals take a point, not a comma)");

    /// <summary>A 3x3 rotation matrix.</summary>
    public Matrix3 Rotation() => CheckedRotation(Numbers(9));

    /// <summary>A 4x4 rigid motion.</summary>
    public Pose Pose() =>
        Numbers(16) is [var a, var b, var c, var x, var d, var e, var f, var y, var g, var h, var i, var z, 0, 0, 0, 1]
            ? new(CheckedRotation([a, b, c, d, e, f, g, h, i]), x, y, z)
            : throw Fault("does not end in the row 0, 0, 0, 1: write the matrix row by row");

    /// <summary>Checks a width and a height that were found here.</summary>
    public GridSize Size(double width, double height) =>
        new[] { width, height }.All(side => side is >= 1 and <= ushort.MaxValue && double.IsInteger(side))
            ? new((int)width, (int)height)
            : throw Fault($"gives an image size of {width}x{height}: it must be whole pixels");

    private Matrix3 CheckedRotation(double[] numbers)
    {
        var rotation = Matrix3.Of(numbers);
        double error = (rotation * rotation.Transposed()).ToArray().Zip(Matrix3.Identity.ToArray(), (a, b) => Math.Abs(a - b)).Max();
        return error < 0.02 && rotation.Determinant > 0 ? rotation
            : throw Fault("is not a rotation: check its numbers and their order");
    }

    private IEnumerable<double> Values() => Text is null
        ? throw Fault("is nested too deeply for a matrix")
        : Text.Replace('\u2212', '-').Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries).Select(Number);

    private double Number(string word) =>
        double.TryParse(word, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && double.IsFinite(value)
            ? value
            : throw new EvlumeException($"{Source}, line {Line}: {TextRow.Quote(word)} is not a number.");
}
