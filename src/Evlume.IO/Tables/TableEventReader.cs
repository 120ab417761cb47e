using System.Runtime.CompilerServices;
using Evlume.IO.Text;

namespace Evlume.IO.Tables;

/// <summary>Turns a table's rows into events, from a given row on.</summary>
internal sealed class TableEventReader(INumericTable table, EventLayout layout, long row) : BlockEventReader
{
    private const int Block = ITableReader.BlockRows;

    private readonly ITableReader _reader = table.OpenReader();
    private long[]? _times;
    private double[]? _x, _y, _p;

    public override double? Progress => table.Rows == 0 ? 1 : (double)row / table.Rows;

    protected override int BlockLength => Block;

    public override void Dispose() => _reader.Dispose();

    protected override int ReadBlock(Span<Event> events)
    {
        int count = (int)Math.Min(Block, table.Rows - row);
        if (count == 0)
            return 0;
        var (time, x, y, polarity) = layout.Columns;
        var runs = (_reader.Read(time, row, count), _reader.Read(x, row, count), _reader.Read(y, row, count),
            _reader.Read(polarity, row, count));
        if (!TryCameraTypes(runs, events[..count]))
            ConvertAnyTypes(runs, events[..count]);
        row += count;
        return count;
    }

    // The types that cameras use, in one pass. Any doubtful value sends the block to the general path, which names it.
    private bool TryCameraTypes((NumberRun T, NumberRun X, NumberRun Y, NumberRun P) runs, Span<Event> events)
    {
        if (layout is not { Unit: TimeUnit.Microseconds, Subpixels: 1 } || !IsInteger(runs.T, 8) || !IsInteger(runs.X, 2)
            || !IsInteger(runs.Y, 2))
            return false;
        if (IsInteger(runs.P, 1))
            return runs.P.Type.Kind == NumberKind.Signed ? Gather<sbyte>(runs, events) : Gather<byte>(runs, events);
        return IsInteger(runs.P, 2) && runs.P.Type.Kind == NumberKind.Signed && Gather<short>(runs, events);

        static bool IsInteger(NumberRun run, int size) =>
            run.Type is { Kind: not NumberKind.Float, BigEndian: false } && run.Type.Size == size;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private unsafe bool Gather<TPolarity>((NumberRun T, NumberRun X, NumberRun Y, NumberRun P) runs, Span<Event> events)
        where TPolarity : unmanaged, System.Numerics.IBinaryInteger<TPolarity>
    {
        int count = events.Length, origin = layout.Origin;
        long offset = layout.OffsetUs;
        nint timeStride = runs.T.Stride, xStride = runs.X.Stride, yStride = runs.Y.Stride, polarityStride = runs.P.Stride;
        fixed (byte* firstT = &runs.T.First(count), firstX = &runs.X.First(count), firstY = &runs.Y.First(count),
            firstP = &runs.P.First(count))
        {
            byte* t = firstT, x = firstX, y = firstY, p = firstP;
            foreach (ref var e in events)
            {
                long time = Unsafe.ReadUnaligned<long>(t);
                int polarity = int.CreateTruncating(Unsafe.ReadUnaligned<TPolarity>(p));
                if ((uint)(polarity + 1) > 2 || (ulong)time > TimeUnits.LimitUs)
                    return false;
                e = new(time + offset, (ushort)(Unsafe.ReadUnaligned<ushort>(x) - origin),
                    (ushort)(Unsafe.ReadUnaligned<ushort>(y) - origin), polarity > 0);
                t += timeStride;
                x += xStride;
                y += yStride;
                p += polarityStride;
            }
        }
        return true;
    }

    private void ConvertAnyTypes((NumberRun T, NumberRun X, NumberRun Y, NumberRun P) runs, Span<Event> events)
    {
        var times = (_times ??= new long[Block]).AsSpan(0, events.Length);
        var x = (_x ??= new double[Block]).AsSpan(0, events.Length);
        var y = (_y ??= new double[Block]).AsSpan(0, events.Length);
        var p = (_p ??= new double[Block]).AsSpan(0, events.Length);
        if (runs.T.Type.Kind == NumberKind.Float)
            ConvertFloatTimes(runs.T, x, times);
        else
            ConvertIntegerTimes(runs.T, times);
        runs.X.CopyTo(x);
        runs.Y.CopyTo(y);
        runs.P.CopyTo(p);
        for (int i = 0; i < events.Length; i++)
        {
            // Not three comparisons, whose outcome would be a coin toss for the branch predictor.
            if (p[i] * p[i] * p[i] != p[i] || double.IsInfinity(p[i]))
                throw EventLayout.BadPolarity(Place(i), p[i]);
            events[i] = new(times[i] + layout.OffsetUs, layout.Pixel(x[i]), layout.Pixel(y[i]), p[i] > 0);
        }
    }

    private void ConvertFloatTimes(NumberRun run, Span<double> scratch, Span<long> times)
    {
        run.CopyTo(scratch);
        double scale = layout.Unit.InMicroseconds();
        long wholeScale = Math.Max(1, (long)scale);
        for (int i = 0; i < times.Length; i++)
        {
            double time = scratch[i];
            if (!(Math.Abs(time * scale) < TimeUnits.LimitUs))
                throw layout.BadTime(Place(i), time);
            // Whole units are scaled as integers: in a Unix time the product's own rounding would add to that of the stored value.
            double whole = scale < 1 ? 0 : Math.Floor(time);
            times[i] = double.ConvertToIntegerNative<long>(whole) * wholeScale
                + double.ConvertToIntegerNative<long>(Math.Floor((time - whole) * scale + 0.5));
        }
    }

    private void ConvertIntegerTimes(NumberRun run, Span<long> times)
    {
        run.CopyTo(times);
        long scale = (long)layout.Unit.InMicroseconds(), limit = scale == 0 ? long.MaxValue - 500 : TimeUnits.LimitUs / scale;
        for (int i = 0; i < times.Length; i++)
        {
            long time = times[i];
            if (time > limit || time < -limit)
                throw layout.BadTime(Place(i), time);
            times[i] = scale > 0 ? time * scale : (time + (time < 0 ? -500 : 500)) / 1000;
        }
    }

    private string Place(int index) => $"{table.Name}, row {row + index + 1}";
}
