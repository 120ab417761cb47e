using Evlume.IO.Binary;

namespace Evlume.IO.Aedat2;

/// <summary>Builds DAVIS frames from single samples: each pixel's value is its reset read less its signal read.</summary>
internal sealed class ApsAssembler(int width, int height)
{
    private const int FullScale = 1023;
    private const short Unread = -1;

    /// <summary>Extreme light drains a pixel before even its reset read, which then falls below this.</summary>
    private const int DrainedReset = 384;

    private readonly short[] _resets = new short[width * height], _signals = new short[width * height];
    private Pass _pass;
    private int _lastX = -2, _lastY = -2;
    private bool _sawStart;

    /// <summary>The frames that are finished and not yet taken.</summary>
    public Queue<Frame> Finished { get; } = new();

    /// <summary>How many frames lacked samples, other than those that the start and the end of the file cut.</summary>
    public int Dropped { get; private set; }

    public void Add(long timeUs, int x, int y, bool isSignal, int value)
    {
        if ((uint)x >= width || (uint)y >= height)
            return;
        if (isSignal)
            AddSignal(timeUs, y * width + x, (short)value);
        else
            AddReset(timeUs, x, y, (short)value);
    }

    private void AddReset(long timeUs, int x, int y, short value)
    {
        // Chips scan in different directions, but within a scan only one coordinate ever jumps.
        if (Math.Abs(x - _lastX) > 1 && Math.Abs(y - _lastY) > 1)
        {
            EndPass();
            Array.Fill(_resets, Unread);
            Array.Fill(_signals, Unread);
            _pass = new() { FirstResetUs = timeUs, Left = x, Right = x, Top = y, Bottom = y };
        }
        (_lastX, _lastY) = (x, y);
        _pass.Resets += _resets[y * width + x] == Unread ? 1 : 0;
        _resets[y * width + x] = value;
        _pass.ResetSum += value;
        _pass.LastResetUs = timeUs;
        _pass.IsRolling = _pass.Signals > 0;
        (_pass.Left, _pass.Right) = (Math.Min(_pass.Left, x), Math.Max(_pass.Right, x));
        (_pass.Top, _pass.Bottom) = (Math.Min(_pass.Top, y), Math.Max(_pass.Bottom, y));
    }

    private void AddSignal(long timeUs, int pixel, short value)
    {
        if (_pass.Resets == 0 || _resets[pixel] == Unread || _signals[pixel] != Unread)
            return;
        _signals[pixel] = value;
        if (_pass.Signals++ == 0)
            _pass.FirstSignalUs = timeUs;
        _pass.LastSignalUs = timeUs;
        if (_pass.Signals == _signals.Length)
            EndPass();
    }

    private void EndPass()
    {
        if (_pass.Resets == 0)
            return;
        int columns = _pass.Right - _pass.Left + 1, rows = _pass.Bottom - _pass.Top + 1;
        // A region of interest looks like a frame that the start of the file cut, so the first must cover the sensor.
        if (_pass.Signals == columns * rows && Math.Min(columns, rows) > 2 && (_sawStart || _pass.Signals == _signals.Length))
            Finished.Enqueue(Subtract(columns, rows).PlacedAt(_pass.Left, _pass.Top, (width, height)));
        else if (_sawStart)
            Dropped++;
        (_pass, _sawStart, _lastX, _lastY) = (default, true, -2, -2);
    }

    private Frame Subtract(int columns, int rows)
    {
        // Converters invent their reset level, and a low one does not mean drained.
        bool isSensors = _pass.ResetSum >= (long)DrainedReset * _pass.Resets;
        var samples = new ushort[columns * rows];
        for (int i = 0; i < samples.Length; i++)
        {
            int pixel = (_pass.Top + i / columns) * width + _pass.Left + i % columns;
            bool isDrained = isSensors && (_resets[pixel] < DrainedReset || _signals[pixel] == 0);
            samples[i] = (ushort)(isDrained ? FullScale : Math.Max(_resets[pixel] - _signals[pixel], 0));
        }

        // Under a rolling shutter each column has its own exposure, and the middle one's stands for all.
        var (startUs, endUs) = _pass.IsRolling
            ? ((_pass.FirstResetUs + _pass.LastResetUs) / 2, (_pass.FirstSignalUs + _pass.LastSignalUs) / 2)
            : (_pass.LastResetUs, _pass.FirstSignalUs);
        return new(columns, rows, 1, FullScale, samples)
        {
            TimeUs = (startUs + endUs) / 2,
            ExposureUs = endUs > startUs ? endUs - startUs : null,
        };
    }

    /// <summary>What is known of the frame that is being read out.</summary>
    private struct Pass
    {
        public long FirstResetUs, LastResetUs, FirstSignalUs, LastSignalUs, ResetSum;
        public int Resets, Signals, Left, Right, Top, Bottom;
        public bool IsRolling;
    }
}
