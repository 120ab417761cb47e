using Evlume.Rigs;

namespace Evlume.Rig.Checkerboards;

/// <summary>The board's corners at one instant, in both cameras and in one order.</summary>
internal sealed record BoardView(Position[] Events, Position[] Frames);

/// <summary>Collects distinct views of a blinking board from a recording whose two cameras are on about one clock.</summary>
internal sealed class BoardViews
{
    private const int MostBlinks = 300, MostViews = 40;

    // As shares of the event sensor's width: how far the board may move from one blink to the next, and must from view to view.
    private const double Steady = 0.015, Distinct = 0.03;

    // How long before or after a blink a frame may be, when no second blink shows how the board moved.
    private const long LoneBlinkUs = 100_000;

    private readonly IRecording _recording;
    private readonly Checkerboard _board;
    private readonly List<BoardView> _views = [];

    public BoardViews(IRecording recording, Checkerboard board, CancellationToken cancellation)
    {
        (_recording, _board) = (recording, board);
        var blinks = Blinks.Find(new(recording, cancellation));

        // A long recording is thinned in pairs of neighbours, since the frames lie between those.
        int stride = Math.Max(1, (blinks.Count + MostBlinks - 1) / MostBlinks);
        Blink[] tried = [.. blinks.Where((_, i) => i / 2 % stride == 0)];
        Sighting[] sightings = [.. Blinks.Pictures(recording, tried).Select(picture =>
        {
            cancellation.ThrowIfCancellationRequested();
            return new Sighting(picture.Blink, board.Find(picture.Sums, recording.Info.Width));
        })];
        (BlinksTried, BlinksWithBoard) = (tried.Length, sightings.Count(sighting => sighting.Corners is not null));

        for (int i = 0; i < sightings.Length; i++)
        {
            cancellation.ThrowIfCancellationRequested();
            if (sightings[i].Corners is null || !IsNew(sightings[i].Corners!))
                continue;
            if (IsSteady(i, i + 1))
                AddBetween(sightings[i], sightings[i + 1]);
            else if (!IsSteady(i, i - 1))
                AddBeside(sightings[i]);
        }

        bool IsSteady(int one, int other) => sightings.ElementAtOrDefault(other)?.Corners is { } corners
            && Distance(sightings[one].Corners!, corners) < Steady * recording.Info.Width;
    }

    public int BlinksTried { get; }

    public int BlinksWithBoard { get; }

    /// <summary>Spread through the recording, if there were more than are needed.</summary>
    public IReadOnlyList<BoardView> Views =>
        _views.Count <= MostViews ? _views : [.. Enumerable.Range(0, MostViews).Select(i => _views[i * _views.Count / MostViews])];

    private static double Distance(Position[] one, Position[] other) =>
        one.Zip(Checkerboard.Following(other, one), (a, b) => a.DistanceTo(b)).Max();

    private bool IsNew(Position[] corners) => _views.All(view => Distance(view.Events, corners) > Distinct * _recording.Info.Width);

    /// <summary>Takes a frame from between two blinks, and moves the events' corners to its instant.</summary>
    private void AddBetween(Sighting before, Sighting after)
    {
        long fromUs = before.Blink.MiddleUs, toUs = after.Blink.MiddleUs;
        var frame = _recording.ReadFrames(fromUs + (toUs - fromUs) / 3).FirstOrDefault();
        if (frame is null || frame.TimeUs > toUs)
            frame = _recording.ReadFrames(fromUs).FirstOrDefault();
        if (frame is null || frame.TimeUs > toUs)
            return;
        double share = (double)(frame.TimeUs - fromUs) / (toUs - fromUs);
        TryAdd(frame, [.. before.Corners!.Zip(Checkerboard.Following(after.Corners!, before.Corners!), (a, b) =>
            new Position(double.Lerp(a.X, b.X, share), double.Lerp(a.Y, b.Y, share)))]);
    }

    /// <summary>
    /// Takes the frame just after a blink, or else the one just before. If the board moved meanwhile, the solver drops it.
    /// </summary>
    private void AddBeside(Sighting sighting)
    {
        var (startUs, endUs) = sighting.Blink;
        Frame[] near = [.. _recording.ReadFrames(startUs - LoneBlinkUs).TakeWhile(frame => frame.TimeUs < endUs + LoneBlinkUs)];
        if (!TryAdd(near.FirstOrDefault(frame => frame.TimeUs - (frame.ExposureUs ?? 0) / 2 > endUs), sighting.Corners!))
            TryAdd(near.LastOrDefault(frame => frame.TimeUs + (frame.ExposureUs ?? 0) / 2 < startUs), sighting.Corners!);
    }

    private bool TryAdd(Frame? frame, Position[] inEvents)
    {
        if (frame is null || _board.Find(LogIntensity.Of(frame, response: null), frame.Width) is not { } inFrame)
            return false;
        _views.Add(new(inEvents, Checkerboard.Following(inFrame, inEvents)));
        return true;
    }

    private sealed record Sighting(Blink Blink, Position[]? Corners);
}
