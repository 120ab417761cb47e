namespace Evlume.Planes;

/// <summary>Spreads weighted votes into a smooth field: near votes decide where there are any, and far ones elsewhere.</summary>
internal sealed class PushPull
{
    private readonly TileMeans _weights, _weightedVotes;
    private readonly Pyramid _weightLevels, _voteLevels;

    // Field n is level n's result, read at the size of the next finer level. The first is read at full size.
    private readonly SmoothField[] _fields;

    public PushPull(int width, int height)
    {
        (_weights, _weightedVotes) = (new(width, height), new(width, height));
        var tiles = _weights.Means;
        _weightLevels = new(tiles.Width, tiles.Height, smallestSide: 2);
        _voteLevels = new(tiles.Width, tiles.Height, smallestSide: 2);
        _fields = [new(width, height, TileMeans.Octaves), .. Enumerable.Range(0, _weightLevels.Top).Select(Finer)];

        SmoothField Finer(int level) => new(WeightsAt(level).Width, WeightsAt(level).Height, 1);
    }

    /// <summary>
    /// Takes row y's weights, and its votes times their weights. The rows of a strip come in order, from one thread.
    /// </summary>
    public void Add(int y, Row weights, Row weightedVotes)
    {
        _weights.Add(y, weights);
        _weightedVotes.Add(y, weightedVotes);
    }

    /// <summary>Makes the field from the latest votes of every row.</summary>
    /// <param name="fallback">The field where there are no votes at all.</param>
    /// <param name="widerWeight">
    /// The mean weight at which a tile's votes count as much as the wider view; it halves with each level.
    /// </param>
    public void Spread(float fallback, float widerWeight)
    {
        _weightLevels.Build(_weights.Means, workers: null);
        _voteLevels.Build(_weightedVotes.Means, workers: null);
        int stride = _weights.Means.Stride;
        Row weight = new(stackalloc float[stride]), vote = new(stackalloc float[stride]), wider = new(stackalloc float[stride]);
        wider.Span(_weights.Means.Width).Fill(fallback);
        for (int level = _fields.Length - 1; level >= 0; level--)
        {
            var (weights, votes) = (WeightsAt(level), level == 0 ? _weightedVotes.Means : _voteLevels[level]);
            Wide lean = widerWeight / (1 << level);
            for (int y = 0; y < weights.Height; y++)
            {
                Stencils.Blur(weights, y, weight);
                Stencils.Blur(votes, y, vote);
                if (level + 1 < _fields.Length)
                    _fields[level + 1].ReadRow(y, wider);
                for (int x = 0; x < weights.Width; x += Wide.Count)
                    vote[x] = Wide.MultiplyAdd(wider[x], lean, vote[x]) / (weight[x] + lean);
                _fields[level].SetRow(y, vote);
            }
        }
    }

    public void ReadRow(int y, Row into) => _fields[0].ReadRow(y, into);

    private Plane WeightsAt(int level) => level == 0 ? _weights.Means : _weightLevels[level];
}
