using Evlume.Planes;

namespace Evlume.Filtering.Smoothing;

/// <summary>
/// How far past the clip level a pixel is likely to lie, going by the clipped pixels around it. Those that the events
/// have carried over from a measured value vote their excess. Those on the rim vote by its steepness: a gentle rim
/// bounds a plateau just past the level, and a sharp one a window or a lamp.
/// </summary>
internal sealed class ClipPrior(FilterContext context)
{
    private readonly PushPull _aboveWhite = new(context.Layout.Width, context.Layout.Height), _belowBlack = new(context.Layout.Width, context.Layout.Height);

    /// <summary>Collects row y's votes, given what the events predict there.</summary>
    public void Vote(int y, ExposureReader exposure, Row predicted, Row variance)
    {
        var (width, stride) = (exposure.Value.Width, exposure.Value.Stride);
        Row whiteWeight = new(stackalloc float[stride]), whiteVote = new(stackalloc float[stride]);
        Row blackWeight = new(stackalloc float[stride]), blackVote = new(stackalloc float[stride]);
        Row above = exposure.Value[y - 1], value = exposure.Value[y], below = exposure.Value[y + 1];
        Row sideAbove = exposure.Side[y - 1], side = exposure.Side[y], sideBelow = exposure.Side[y + 1];
        for (int x = 0; x < width; x += Wide.Count)
        {
            Wide known = Wide.Square(Wide.Saturate(1 - variance[x] * (1 / T.KnownVariance))), excess = Wide.Max((predicted[x] - value[x]) * side[x], 0);
            Wide rim = T.RimWeight * Wide.Saturate(4 - side[x] * (side[x - 1] + side[x + 1] + sideAbove[x] + sideBelow[x]));
            Wide steepness = Wide.Clamp(T.RimSlope * (Wide.Abs(value[x + 1] - value[x - 1]) + Wide.Abs(below[x] - above[x]) - T.RimNoise), 0, T.RimMost);
            Wide weight = known + rim, vote = known * excess + rim * steepness, isWhite = Wide.Max(side[x], 0), isBlack = isWhite - side[x];
            (whiteWeight[x], whiteVote[x]) = (weight * isWhite, vote * isWhite);
            (blackWeight[x], blackVote[x]) = (weight * isBlack, vote * isBlack);
        }
        _aboveWhite.Weights.Add(y, whiteWeight);
        _aboveWhite.WeightedVotes.Add(y, whiteVote);
        _belowBlack.Weights.Add(y, blackWeight);
        _belowBlack.WeightedVotes.Add(y, blackVote);
    }

    /// <summary>Counts the votes of every row.</summary>
    public void Decide()
    {
        _aboveWhite.Spread(T.Fallback, T.Lean, T.Falloff, context.Workers);
        _belowBlack.Spread(T.Fallback, T.Lean, T.Falloff, context.Workers);
    }

    /// <summary>The likely excess, in log intensity, above white and below black.</summary>
    public void ReadRow(int y, Row aboveWhite, Row belowBlack)
    {
        _aboveWhite.ReadRow(y, aboveWhite);
        _belowBlack.ReadRow(y, belowBlack);
    }
}
