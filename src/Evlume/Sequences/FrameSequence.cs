namespace Evlume.Sequences;

/// <summary>
/// A recording's frames in the unit of a reconstruction: linear, with 1 as white at the first frame's exposure.
/// Pixels that a frame does not cover are NaN.
/// </summary>
internal sealed class FrameSequence : IImageSequence
{
    private readonly IEnumerable<Frame> _frames;
    private readonly ResponseCurve _response;

    /// <summary>Reads through the frames once, for their times and exposures.</summary>
    /// <param name="name">What messages call the recording.</param>
    /// <param name="frames">Starts afresh at each enumeration.</param>
    /// <param name="response">The camera's response; linear when null.</param>
    public FrameSequence(string name, IEnumerable<Frame> frames, ResponseCurve? response)
    {
        (Name, _frames, _response) = (name, frames, response ?? ResponseCurve.Linear);
        var stamps = frames.Select(frame => (frame.TimeUs, frame.ExposureUs)).ToList();
        TimesUs = stamps.ConvertAll(stamp => stamp.TimeUs);
        ExposuresUs = stamps.ConvertAll(stamp => stamp.ExposureUs);
    }

    public string Name { get; }

    /// <summary>Unlike other sequences, a recording may have no frames.</summary>
    public int Count => TimesUs.Count;

    public IReadOnlyList<long> TimesUs { get; }

    public IReadOnlyList<long?> ExposuresUs { get; }

    public IEnumerable<Raster> Read(IEnumerable<int> indices) => FramesAt(indices).Select(frame =>
    {
        double gain = Gain(frame.ExposureUs);
        return Convert(frame, level => _response.Irradiance(level) / gain);
    });

    /// <summary>The frames as the camera gave them, from 0 to 1 at full scale.</summary>
    public IEnumerable<Raster> ReadLevels(IEnumerable<int> indices) =>
        FramesAt(indices).Select(frame => Convert(frame, level => level));

    /// <summary>The levels that the camera would have recorded of some light with the exposure of one of its frames.</summary>
    public Raster Expose(Raster light, int index)
    {
        double gain = Gain(ExposuresUs[index]);
        return light with
        {
            Values = Array.ConvertAll(light.Values, value => float.IsFinite(value) ? (float)_response.Level(value * gain) : value),
        };
    }

    private IEnumerable<Frame> FramesAt(IEnumerable<int> indices) => StreamedSequence.Pick(_frames, indices, Name);

    private double Gain(long? exposureUs) => exposureUs > 0 && ExposuresUs[0] is > 0 and long first ? (double)exposureUs / first : 1;

    private static Raster Convert(Frame frame, Func<double, double> valueOfLevel)
    {
        var image = new Raster(frame.Width, frame.Height, frame.Channels);
        var samples = frame.Samples.Span;
        var readings = frame.Readings.Span;
        for (int i = 0; i < samples.Length; i++)
        {
            bool missing = !readings.IsEmpty && readings[i / frame.Channels] == Reading.Missing;
            image.Values[i] = missing ? float.NaN : (float)valueOfLevel((double)samples[i] / frame.FullScale);
        }
        return image;
    }
}
