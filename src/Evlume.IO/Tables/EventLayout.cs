using System.Globalization;
using System.Runtime.CompilerServices;
using Evlume.IO.Text;

namespace Evlume.IO.Tables;

/// <summary>Which columns of a table hold an event's parts, counted from 0.</summary>
internal readonly record struct EventColumns(int Time, int X, int Y, int Polarity)
{
    public override string ToString()
    {
        var self = this;
        return string.Join(',', Enumerable.Range(0, new[] { Time, X, Y, Polarity }.Max() + 1)
            .Select(i => i == self.Time ? "t" : i == self.X ? "x" : i == self.Y ? "y" : i == self.Polarity ? "p" : "-"));
    }
}

/// <summary>Everything needed to turn a table's row into an event.</summary>
internal sealed record EventLayout(EventColumns Columns, TimeUnit Unit, long OffsetUs = 0, int Origin = 0, int Subpixels = 1)
{
    /// <summary>The nearest pixel. A place that no sensor has, or no number, becomes 65535, which is dropped later.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ushort Pixel(double coordinate)
    {
        // Fixed-point positions just left of the image have wrapped round 16 bits.
        if (Subpixels > 1)
            coordinate = (coordinate >= ushort.MaxValue + 1 - Subpixels ? coordinate - 65536 : coordinate) / Subpixels;
        double pixel = coordinate + 0.5 - Origin;
        return pixel is >= 0 and < ushort.MaxValue ? (ushort)double.ConvertToIntegerNative<int>(pixel) : ushort.MaxValue;
    }

    public static bool IsPolarity(double value) => value is 1 or 0 or -1;

    public static EvlumeException BadPolarity(string place, double value) => new(string.Create(CultureInfo.InvariantCulture,
        $"{place}: the polarity is {value}, not 0 or 1, -1 or 1, or true or false. If that is another column, pass --columns."));

    public EvlumeException BadTime(string place, double value) => new(string.Create(CultureInfo.InvariantCulture,
        $"{place}: {value} is no time in {Unit.Name()}. Check the file, or pass --time-unit."));
}
