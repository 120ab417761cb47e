using Evlume.Planes;

namespace Evlume.Filtering.Smoothing;

/// <summary>
/// How far past the clip level a pixel is likely to lie, going by the clipped pixels around it. Those that the events
/// have carried over from a measured value vote their excess. Those on the rim vote by its steepness: a gentle rim
/// bounds a plateau just past the level, and a sharp one a window or a lamp. All in log intensity.
/// </summary>
internal sealed class ClipPrior(FilterContext context)
{
    /// <summary>The variance of a clipped pixel of which nothing else is known.</summary>
    public const float Variance = 0.9f;

    // A pixel's vote fades out as its variance rises to this.
    private const float KnownVariance = 0.4f;

    private const float RimWeight = 0.17f, RimNoise = 0.02f, ExcessPerRimSlope = 3.2f, GreatestRimExcess = 1.2f;
    private const float ExcessWithoutVotes = 0.2f, WiderViewWeight = 0.11f;

    private readonly PushPull _aboveWhite = new(context.Layout.Width, context.Layout.Height);
    private readonly PushPull _belowBlack = new(context.Layout.Width, context.Layout.Height);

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
            Wide known = Wide.Square(Wide.Saturate(1 - variance[x] * (1 / KnownVariance)));
            Wide excess = Wide.Max((predicted[x] - value[x]) * side[x], 0);
            Wide rim = RimWeight * Wide.Saturate(4 - side[x] * (side[x - 1] + side[x + 1] + sideAbove[x] + sideBelow[x]));
            Wide slope = Wide.Abs(value[x + 1] - value[x - 1]) + Wide.Abs(below[x] - above[x]);
            Wide rimExcess = Wide.Clamp(ExcessPerRimSlope * (slope - RimNoise), 0, GreatestRimExcess);

            Wide weight = known + rim, vote = known * excess + rim * rimExcess;
            Wide isWhite = Wide.Max(side[x], 0), isBlack = isWhite - side[x];
            whiteWeight[x] = weight * isWhite;
            whiteVote[x] = vote * isWhite;
            blackWeight[x] = weight * isBlack;
            blackVote[x] = vote * isBlack;
        }
        _aboveWhite.Add(y, whiteWeight, whiteVote);
        _belowBlack.Add(y, blackWeight, blackVote);
    }

    /// <summary>Counts the votes of every row.</summary>
    public void Decide() =>
        context.Workers.For(2, side => (side == 0 ? _aboveWhite : _belowBlack).Spread(ExcessWithoutVotes, WiderViewWeight));

    /// <summary>The likely excess above white and below black.</summary>
    public void ReadRow(int y, Row aboveWhite, Row belowBlack)
    {
        _aboveWhite.ReadRow(y, aboveWhite);
        _belowBlack.ReadRow(y, belowBlack);
    }
}
