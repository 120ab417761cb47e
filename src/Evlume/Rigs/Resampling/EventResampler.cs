namespace Evlume.Rigs;

/// <summary>Gives the events that a sensor on another grid would have fired.</summary>
/// <remarks>
/// Each target pixel follows the interpolated event count of the pixels under it, and fires whenever that has moved on by a whole
/// event. Copying each event to a block of pixels would cost as many events, and would print the blocks into the picture.
/// </remarks>
internal sealed class EventResampler
{
    // Weights are whole numbers, so that no rounding error builds up over a long recording.
    private const int Whole = 1 << 12;

    private readonly GridSize _source, _target;

    // The shares of source pixel p are _shares[_starts[p].._starts[p + 1]].
    private readonly int[] _starts;
    private readonly Share[] _shares;

    /// <param name="source">The event sensor.</param>
    /// <param name="target">The grid to fire on.</param>
    /// <param name="toSource">From a position on that grid to the sensor's.</param>
    /// <param name="ignored">Sensor pixels whose events are dropped.</param>
    public EventResampler(GridSize source, GridSize target, Func<Position, Position> toSource, IEnumerable<Pixel> ignored)
    {
        (_source, _target) = (source, target);
        Footprint[] footprints = [.. Footprints.Of(target, source, toSource, sharpen: false)];
        var isIgnored = new bool[source.Width * source.Height];
        foreach (var pixel in ignored.Where(pixel => source.Contains(new(pixel.X, pixel.Y))))
            isIgnored[pixel.Y * source.Width + pixel.X] = true;

        _starts = new int[isIgnored.Length + 1];
        ForEachShare((pixel, _) => _starts[pixel + 1]++);
        for (int pixel = 0; pixel < isIgnored.Length; pixel++)
            _starts[pixel + 1] += _starts[pixel];
        _shares = new Share[_starts[^1]];
        int[] next = [.. _starts];
        ForEachShare((pixel, share) => _shares[next[pixel]++] = share);

        void ForEachShare(Action<int, Share> visit)
        {
            for (int i = 0; i < footprints.Length; i++)
            {
                var (left, top, across, down) = footprints[i];
                for (int row = 0; row < down.Length; row++)
                {
                    for (int column = 0; column < across!.Length; column++)
                    {
                        int pixel = (top + row) * source.Width + left + column;
                        var weight = (short)MathF.Round(Whole * across[column] * down[row]);
                        if (weight > 0 && !isIgnored[pixel])
                            visit(pixel, new((ushort)(i % target.Width), (ushort)(i / target.Width), weight));
                    }
                }
            }
        }
    }

    /// <summary>Wraps a reader, and owns it. Every pixel starts midway between firing ON and OFF.</summary>
    public IEventReader Resample(IEventReader events) => new Reader(this, events);

    private readonly record struct Share(ushort X, ushort Y, short Weight);

    private sealed class Reader(EventResampler owner, IEventReader events) : IEventReader
    {
        // Just over half an event: the least error, without a pixel on the brink firing to and fro.
        private const int Brink = Whole * 5 / 8;

        private readonly short[] _pending = new short[owner._target.Width * owner._target.Height];
        private readonly Event[] _batch = new Event[1 << 12];
        private int _count, _next, _share, _end;

        public double? Progress => events.Progress;

        public int Read(Span<Event> buffer)
        {
            var (shares, pending, width) = (owner._shares, _pending, owner._target.Width);
            int written = 0;
            while (written < buffer.Length && (_share < _end || Advance()))
            {
                var cause = _batch[_next - 1];
                int sign = cause.IsOn ? 1 : -1, at = _share;
                for (; at < _end && written < buffer.Length; at++)
                {
                    // Written without a branch, since whether a pixel fires cannot be predicted.
                    var share = shares[at];
                    ref short level = ref pending[share.Y * width + share.X];
                    int moved = sign * level + share.Weight, fires = moved >= Brink ? 1 : 0;
                    level = (short)(sign * (moved - fires * Whole));
                    buffer[written] = new(cause.TimeUs, share.X, share.Y, cause.IsOn);
                    written += fires;
                }
                _share = at;
            }
            return written;
        }

        public void Dispose() => events.Dispose();

        private bool Advance()
        {
            if (_next == _count)
                (_next, _count) = (0, events.Read(_batch));
            if (_count == 0)
                return false;
            var cause = _batch[_next++];
            int pixel = cause.Y * owner._source.Width + cause.X;
            (_share, _end) = (owner._starts[pixel], owner._starts[pixel + 1]);
            return true;
        }
    }
}
