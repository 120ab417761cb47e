namespace Evlume.Planes;

/// <summary>A small plane that is read, by linear interpolation, as one 2^octaves times larger.</summary>
internal sealed class SmoothField
{
    // Stretched to the full width once, so that reading a row is one vector pass over two rows.
    private readonly Plane _stretched;
    private readonly int _octaves;

    public SmoothField(int width, int height, int octaves)
    {
        _octaves = octaves;
        _stretched = new(width, (height + (1 << octaves) - 1) >> octaves);
    }

    /// <summary>Takes row y of the small plane, times a gain. The row's margins are overwritten.</summary>
    public void SetRow(int y, Row small, float gain = 1)
    {
        int factor = 1 << _octaves, smallWidth = (_stretched.Width + factor - 1) >> _octaves;
        small.ExtendEdges(smallWidth);
        Row into = _stretched[y];
        Wide firstShares = (Wide.Indices + 0.5f) * (1f / factor);
        float step = (float)Wide.Count / factor;
        // Between two small pixels lie `factor` large ones. A vector that overruns them is overwritten by the next.
        for (int i = -1; i < smallWidth; i++)
        {
            Wide from = small.At(i) * gain, to = small.At(i + 1) * gain, shares = firstShares;
            for (int x = i * factor + factor / 2, end = x + factor; x < end; x += Wide.Count, shares += step)
                into[x] = Wide.Lerp(from, to, shares);
        }
    }

    /// <summary>Row y of the large plane, times a gain.</summary>
    public void ReadRow(int y, Row into, float gain = 1)
    {
        float position = (y + 0.5f) / (1 << _octaves) - 0.5f;
        int above = (int)MathF.Floor(position), width = _stretched.Width;
        Wide belowGain = (position - above) * gain, aboveGain = gain - belowGain;
        Row upper = _stretched[above], lower = _stretched[above + 1];
        for (int x = 0; x < width; x += Wide.Count)
            into[x] = Wide.MultiplyAdd(upper[x], aboveGain, lower[x] * belowGain);
    }
}
