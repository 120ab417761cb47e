namespace Evlume.IO.Aedat2;

/// <summary>The sensors that AEDAT 2.0 and 3.1 headers name instead of giving a size.</summary>
internal static class DavisChips
{
    public static readonly (int Width, int Height) Dvs128 = (128, 128);

    /// <summary>From the smallest up, each with a part of its name that survives the misspellings of converters.</summary>
    private static readonly (string Mark, int Width, int Height)[] Known =
        [("128", 128, 128), ("208", 208, 192), ("240", 240, 180), ("346", 346, 260), ("640", 640, 480)];

    public static (int Width, int Height)? SizeOf(string name) =>
        Known.Where(chip => name.Contains(chip.Mark, StringComparison.Ordinal)).Select(Size).FirstOrDefault();

    /// <summary>The smallest common DAVIS that has a pixel.</summary>
    public static (int Width, int Height)? SmallestWith(int x, int y) =>
        Known.Where(chip => chip.Width >= 240 && x < chip.Width && y < chip.Height).Select(Size).FirstOrDefault();

    private static (int, int)? Size((string Mark, int Width, int Height) chip) => (chip.Width, chip.Height);
}
