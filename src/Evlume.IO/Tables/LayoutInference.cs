using Evlume.IO.Normalising;
using Evlume.IO.Text;

namespace Evlume.IO.Tables;

/// <summary>A table's values, as far as inference needs them.</summary>
/// <param name="Name">What messages call the table.</param>
/// <param name="ColumnNames">One entry a column: its name, or null.</param>
/// <param name="First">The first rows, column by column.</param>
/// <param name="Rows">About how many rows there are.</param>
/// <param name="ReadAll">Every row in blocks, column by column; null when the table cannot be read again.</param>
internal sealed record TableSample(
    string Name, IReadOnlyList<string?> ColumnNames, double[][] First, double Rows, Func<IEnumerable<double[][]>>? ReadAll)
{
    /// <summary>How many rows a sample should have.</summary>
    public const int Length = 1 << 16;

    /// <summary>For text, the decimals that each column's first value is written with.</summary>
    public IReadOnlyList<int>? Decimals { get; init; }
}

/// <summary>Settles a table's layout from the options, the format's conventions and the values, in that order.</summary>
/// <remarks>It reads past the sample only when that leaves the coordinates in doubt.</remarks>
internal sealed class LayoutInference(TableSample sample, EventConventions known, ReadOptions options)
{
    private const int FixedPoint = 32;

    private readonly FrameClues? _clues = options.Clues ?? known.Clues;

    private (int Width, int Height)? Size => options.SensorSize ?? known.Size ?? _clues?.Size;

    public EventLayout Infer()
    {
        options.Use?.Table = true;
        int width = sample.ColumnNames.Count;
        if (width < 4)
            throw new EvlumeException($"{sample.Name} has {width} columns, but events need four: time, x, y and polarity.");
        var named = (options.Columns ?? known.Columns) is { } order ? ColumnRoles.Told(order, width, sample.Name)
            : ColumnRoles.ByName(sample.ColumnNames);
        if (sample.First[0].Length == 0)
            return new(named ?? new(0, 1, 2, 3), TimeUnit.Microseconds);
        var columns = named ?? ColumnRoles.ByValue(sample.First, sample.Name);
        if (named is null && columns != new EventColumns(0, 1, 2, 3))
            Notify($"the columns look like {columns}", "--columns");
        if (sample.First[columns.Polarity].Contains(0) && sample.First[columns.Polarity].Contains(-1))
            throw new EvlumeException($"{sample.Name} has polarities of both 0 and -1: use 0 and 1, or -1 and 1.");

        var layout =
            new EventLayout(columns, default, known.OffsetUs, 0, options.Subpixels ?? known.Subpixels ?? InferSubpixels(columns));
        var footprint = Measure(layout, [sample.First]);
        if (sample.First[0].Length >= TableSample.Length && sample.ReadAll is not null && !Settles(footprint))
            footprint = Measure(layout, sample.ReadAll());
        if (options.Columns is null && IsSwapped(footprint))
        {
            columns = columns with { X = columns.Y, Y = columns.X };
            footprint.Transpose();
            Notify("x and y look swapped, and are swapped back", "--columns");
        }
        return layout with
        {
            Columns = columns,
            Origin = options.Origin ?? known.Origin ?? InferOrigin(footprint),
            Unit = options.TimeUnit ?? known.Unit ?? TimeUnits.NamedIn(sample.ColumnNames[columns.Time])
                ?? InferUnit(columns, footprint),
        };
    }

    private static bool FillsCommonSensor(Footprint footprint) =>
        (footprint.CommonSensor() ?? footprint.CommonSensor(slack: 1)) is not null;

    private Footprint Measure(EventLayout layout, IEnumerable<double[][]> blocks)
    {
        var footprint = new Footprint();
        long nextLook = 2 * TableSample.Length;
        foreach (double[][] block in blocks)
        {
            options.Cancellation.ThrowIfCancellationRequested();
            double[] x = block[layout.Columns.X], y = block[layout.Columns.Y];
            for (int i = 0; i < x.Length; i++)
                footprint.Add(layout.Pixel(x[i]), layout.Pixel(y[i]));
            if (footprint.Count >= nextLook && Settles(footprint))
                break;
            nextLook = footprint.Count >= nextLook ? 2 * footprint.Count : nextLook;
        }
        return footprint;
    }

    private bool Settles(Footprint footprint)
    {
        if ((options.Origin ?? known.Origin) is null && !footprint.TouchesZero && !(footprint.FillsOne && Overshoots(footprint)))
            return false;
        if (options.Columns is not null || known.Columns is not null || FillsCommonSensor(footprint))
            return true;
        return Size is var (width, height)
            ? width == height || !footprint.Fits(Math.Min(width, height) + 1, Math.Min(width, height) + 1)
            : footprint.Extent.Width >= footprint.Extent.Height;
    }

    private bool IsSwapped(Footprint footprint)
    {
        bool isStated = (options.SensorSize ?? known.Size) is not null;
        if ((Size is var (width, height) && footprint.Fits(width + 1, height + 1)) || (!isStated && FillsCommonSensor(footprint)))
            return false;
        if (Size is { } size && footprint.Fits(size.Height + 1, size.Width + 1))
            return true;
        if (isStated)
            return false;
        footprint.Transpose();
        bool swapped = FillsCommonSensor(footprint);
        footprint.Transpose();
        return swapped;
    }

    private int InferSubpixels(EventColumns columns)
    {
        double[] values = [.. sample.First[columns.X].Concat(sample.First[columns.Y]).Where(value => value < 65000)];
        int far = Size is var (width, height) ? 8 * Math.Max(width, height) : 4096;
        bool fixedPoint = values.Count(value => value > far) > values.Length / 10
            || (values.All(value => value % FixedPoint == 0) && values.Distinct().Count() > 16);
        if (!fixedPoint || !values.All(double.IsInteger))
            return 1;
        Notify($"the coordinates look like steps of 1/{FixedPoint} pixel", "--subpixels");
        return FixedPoint;
    }

    private bool Overshoots(Footprint footprint) => (Size ?? footprint.CommonSensor(slack: 1)) is var (width, height)
        && (footprint.Extent.Width == width + 1 || footprint.Extent.Height == height + 1);

    private int InferOrigin(Footprint footprint)
    {
        if (footprint.TouchesZero || !(Overshoots(footprint) || footprint.FillsOne))
            return 0;
        Notify("the coordinates seem to start at 1", "--origin");
        return 1;
    }

    private TimeUnit InferUnit(EventColumns columns, Footprint footprint)
    {
        var (width, height) = options.SensorSize ?? known.Size ?? footprint.Sensor(_clues?.Size);
        double[] times = sample.First[columns.Time];
        var unit = TimeUnitInference.Of(times, sample.Rows, (double)width * height, _clues?.DurationUs, sample.Decimals?[columns.Time],
            rate => Notify($"the events' times are taken as seconds, at only {rate:0} events a second; they could be milliseconds",
                "--time-unit"));
        // Decimal seconds are the convention, and a Unix time leaves no doubt.
        if (unit != TimeUnit.Seconds && TimeUnits.OfUnixTime(times[0]) != unit)
            Notify($"the events' times look like {unit.Name()}", "--time-unit");
        return unit;
    }

    private void Notify(string finding, string option) =>
        options.Notify?.Invoke($"{sample.Name}: {finding} ({option} overrides this).");
}
