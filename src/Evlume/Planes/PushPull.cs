using Evlume.Threading;

namespace Evlume.Planes;

/// <summary>Spreads weighted votes into a smooth field: near votes decide where there are any, and far ones elsewhere.</summary>
internal sealed class PushPull
{
    private readonly Pyramid _weightLevels, _voteLevels;

    // Field n is level n's result, read at the size of the next finer level. The first is read at full size.
    private readonly SmoothField[] _fields;

    public PushPull(int width, int height)
    {
        (Weights, WeightedVotes) = (new(width, height), new(width, height));
        var tiles = Weights.Means;
        (_weightLevels, _voteLevels) = (new(tiles.Width, tiles.Height, smallestSide: 2), new(tiles.Width, tiles.Height, smallestSide: 2));
        _fields = [new(width, height, TileMeans.Octaves), .. Enumerable.Range(0, _weightLevels.Top).Select(Finer)];

        SmoothField Finer(int level) => new(WeightsAt(level).Width, WeightsAt(level).Height, 1);
    }

    public TileMeans Weights { get; }

    public TileMeans WeightedVotes { get; }

    /// <summary>Makes the field from the votes added since the last time.</summary>
    /// <param name="fallback">The field where there are no votes at all.</param>
    /// <param name="coarserWeight">The mean weight at which a neighbourhood's votes count as much as the wider one's.</param>
    /// <param name="falloff">The factor on that weight from each level to the next coarser one, which holds more votes.</param>
    /// <param name="workers">The threads.</param>
    public void Spread(float fallback, float coarserWeight, float falloff, Workers workers)
    {
        _weightLevels.Build(Weights.Means, workers);
        _voteLevels.Build(WeightedVotes.Means, workers);
        for (int level = _fields.Length - 1; level >= 0; level--)
        {
            var (weights, votes) = (WeightsAt(level), level == 0 ? WeightedVotes.Means : _voteLevels[level]);
            var (into, coarser) = (_fields[level], level + 1 < _fields.Length ? _fields[level + 1] : null);
            float lean = coarserWeight * MathF.Pow(falloff, level);
            workers.ForRows(weights.Width, weights.Height, (first, end) =>
            {
                Row weight = new(stackalloc float[weights.Stride]), vote = new(stackalloc float[weights.Stride]), wider = new(stackalloc float[weights.Stride]);
                wider.Span(weights.Width).Fill(fallback);
                for (int y = first; y < end; y++)
                {
                    Stencils.Blur(weights, y, weight);
                    Stencils.Blur(votes, y, vote);
                    coarser?.ReadRow(y, wider);
                    for (int x = 0; x < weights.Width; x += Wide.Count)
                        vote[x] = Wide.MultiplyAdd(wider[x], lean, vote[x]) / (weight[x] + lean);
                    into.SetRow(y, vote);
                }
            });
        }
    }

    public void ReadRow(int y, Row into) => _fields[0].ReadRow(y, into);

    private Plane WeightsAt(int level) => level == 0 ? Weights.Means : _weightLevels[level];
}
