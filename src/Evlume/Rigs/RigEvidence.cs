using Evlume.Calibration;

namespace Evlume.Rigs;

/// <summary>What a recording shows about its rig. Each pass over it is made when first needed, and once.</summary>
/// <param name="Recording">The recording as stored.</param>
/// <param name="Guess">The geometry as far as it is known; null when the pictures are not to be compared.</param>
/// <param name="Photometry">What the frames' values mean.</param>
/// <param name="Request">What is to be found.</param>
internal sealed record RigEvidence(IRecording Recording, RigGeometry? Guess, Photometry Photometry, RigRequest Request)
{
    private const int SmallestSide = 24;

    public EventActivity Events => field ??= new(Recording, Request.Cancellation);

    public FrameActivity Frames => field ??= FrameActivity.Measure(Recording, Photometry.Response, Request.Cancellation);

    /// <summary>Compares the pictures under one shift of the events' clock after another, until one convinces.</summary>
    /// <param name="retimed">The recording.</param>
    /// <param name="clock">From the events' own clock to that recording's.</param>
    /// <param name="shifts">Corrections of that clock, likeliest first.</param>
    /// <returns>The best match, whose correction includes its shift; null if events and frames never meet.</returns>
    public PictureMatch? Match(IRecording retimed, Clock clock, IEnumerable<Clock> shifts)
    {
        if (Guess is null)
            return null;
        if (Math.Min(Guess.Events.Width, Guess.Events.Height) < SmallestSide)
            throw new EvlumeException(
                $"A {Guess.Events} sensor is too small to match with its frames: it needs {SmallestSide} pixels a side.");
        PictureMatch? best = null;
        foreach (var shift in shifts)
        {
            var registrar = Sample(new RetimedRecording(retimed, shift), clock.Then(shift), Guess, new());
            var match = Request.Register ? registrar?.Register() : registrar?.Synchronise();
            if (match?.Correlation > (best?.Correlation ?? -1))
                best = match with { Correction = shift.Then(match.Correction) };
            if (best?.Correlation >= PictureMatch.Convincing)
                break;
        }
        return best;
    }

    /// <summary>Calibrates the event pixels under a rough match, and matches again with what they then predict.</summary>
    /// <remarks>A plain count puts a blurred edge too far to its dark side, by more than a registration may be out.</remarks>
    public PictureMatch Polish(IRecording retimed, Clock clock, PictureMatch rough, bool withDrift)
    {
        var (shifted, geometry) = (new RetimedRecording(retimed, rough.Correction), rough.Geometry);
        var resampler = new FrameResampler(shifted.ReadFrames().First(), geometry.Events, geometry.ToFrame, Photometry);
        var camera = Calibrator.Calibrate(
            new RegriddedRecording(shifted, Recording.Info, resampler, null),
            Request.Options.Profile.Or(Recording.Info.Stated) with { LagUs = null, HotPixels = null },
            Photometry.Response ?? ResponseCurve.Linear,
            Request.Cancellation).Profile;
        var match = Sample(shifted, clock.Then(rough.Correction), geometry, camera)?.Polish(withDrift, Request.Register);
        return match?.IsCredible == true ? match with { Correction = rough.Correction.Then(match.Correction) } : rough;
    }

    private Registrar? Sample(IRecording retimed, Clock clock, RigGeometry geometry, CameraProfile camera)
    {
        var pairs = new ChangePairs(retimed, Events, clock, geometry, Photometry, camera, Request.Cancellation);
        return pairs.Count == 0 ? null : new(pairs, Request.Cancellation);
    }
}
