using System.Runtime.Intrinsics;
using Lanes = System.Runtime.Intrinsics.Vector512<float>;

namespace Evlume.Rigs;

/// <summary>Tries every zoom, turn and shift in range on thumbnails, in steps that move no pixel by more than about one.</summary>
internal static class CoarseSearch
{
    /// <summary>The width of thumbnail that the steps suit.</summary>
    public const int Width = 56;

    // Fields of view from 0.7 to 1.43 of the guess, turns of 6 degrees and shifts of a fifth of the width.
    private const double ZoomStep = 1.045, TurnStep = 2.5 * Math.PI / 180, GreatestShift = 0.2;
    private const int ZoomSteps = 8, TurnSteps = 2;

    /// <summary>The best few distinct similarities from the events to the frames, best first.</summary>
    /// <param name="events">The event sums.</param>
    /// <param name="frames">The frames' changes.</param>
    /// <param name="centre">Where the guess puts the middle of the events on the frames.</param>
    /// <param name="count">How many to give.</param>
    /// <param name="cancellation">Stops the search.</param>
    public static List<Matrix3> Best(ImageStack events, ImageStack frames, Position centre, int count, CancellationToken cancellation)
    {
        var found = (from zoom in Enumerable.Range(-ZoomSteps, 2 * ZoomSteps + 1)
                     from turn in Enumerable.Range(-TurnSteps, 2 * TurnSteps + 1)
                     select Matrix3.Similarity(events.Size.Centre(), centre, Math.Pow(ZoomStep, zoom), turn * TurnStep))
            .AsParallel().AsOrdered().WithCancellation(cancellation)
            .Select(similarity => BestShift(events, frames, similarity))
            .ToList();

        List<Matrix3> best = [];
        Position[] corners = [default, new(events.Width, events.Height)];
        foreach (var (candidate, _) in found.OrderByDescending(match => match.Score))
        {
            if (best.Count < count && best.All(kept => corners.Any(at => kept.Map(at).DistanceTo(candidate.Map(at)) > 2.5)))
                best.Add(candidate);
        }
        return best;
    }

    private static (Matrix3 Homography, double Score) BestShift(ImageStack events, ImageStack frames, Matrix3 similarity)
    {
        // The range is a share of the wider field, which in event pixels is the frames' when they are zoomed out.
        int reach = (int)Math.Ceiling(GreatestShift * events.Width / Math.Min(1, Math.Sqrt(similarity.Determinant)));
        var padded = frames.WarpInto(
            new(events.Width + 2 * reach, events.Height + 2 * reach), (similarity * Matrix3.Translation(-reach, -reach)).Map);
        var (best, bestScore) = (similarity, 0.0);
        for (int down = 0; down <= 2 * reach; down++)
        {
            for (int right = 0; right <= 2 * reach; right++)
            {
                Lanes shared = default, energy = default;
                for (int y = 0; y < events.Height; y++)
                {
                    var eventRow = events.Pixels.AsSpan(y * events.Width, events.Width);
                    var frameRow = padded.Pixels.AsSpan((y + down) * padded.Width + right, eventRow.Length);
                    for (int x = 0; x < eventRow.Length; x++)
                    {
                        shared += eventRow[x] * frameRow[x];
                        energy += frameRow[x] * frameRow[x];
                    }
                }
                double score = Math.Abs(Vector512.Sum(shared)) / Math.Sqrt(Vector512.Sum(energy) + 1);
                if (score > bestScore)
                    (best, bestScore) = (similarity * Matrix3.Translation(right - reach, down - reach), score);
            }
        }
        return (best, bestScore);
    }
}
