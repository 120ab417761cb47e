using Evlume.Lab.Metrics;
using Evlume.Sequences;
using Evlume.ToneMapping;

namespace Evlume.Lab.Comparison;

/// <summary>What one contender made of one moment, as PNG files.</summary>
/// <param name="Picture">Its image, tone-mapped as the truth is.</param>
/// <param name="Error">Where it is darker (blue) or brighter (red) than the truth.</param>
internal sealed record Exhibit(byte[] Picture, byte[] Error);

/// <summary>One of the images that the report shows.</summary>
/// <param name="Place">Its place among the scored images.</param>
/// <param name="TimeUs">Its time.</param>
/// <param name="Truth">The truth as a PNG file.</param>
internal sealed record Moment(int Place, long TimeUs, byte[] Truth)
{
    /// <summary>By contender.</summary>
    public Dictionary<string, Exhibit> Exhibits { get; } = [];
}

/// <summary>A few evenly spaced moments of a contest. Each has one tone mapping, metered on the truth, for every contender.</summary>
internal sealed class Gallery
{
    public const int MostMoments = 4;

    /// <summary>The mu-law difference at which the error map's colours are full.</summary>
    public const float FullError = 0.15f;

    private const int LongestSide = 640;

    private readonly Func<Raster, byte[]> _encode;
    private readonly List<Moment> _moments = [];
    private readonly List<ToneMapper> _mappers = [];

    /// <param name="truth">The truth, with times.</param>
    /// <param name="images">The places of its images that are scored.</param>
    /// <param name="encode">Turns display values from 0 to 1 into a PNG file.</param>
    public Gallery(IImageSequence truth, int[] images, Func<Raster, byte[]> encode)
    {
        _encode = encode;
        int count = Math.Min(MostMoments, images.Length);
        int[] places = [.. Enumerable.Range(0, count).Select(i => (int)((2L * i + 1) * images.Length / (2 * count)))];
        foreach (var (place, image) in places.Zip(truth.Read(places.Select(place => images[place]))))
        {
            var mapper = new ToneMapper();
            var small = Reduced(image);
            mapper.Observe(0, small);
            _mappers.Add(mapper);
            _moments.Add(new(place, truth.TimesUs![images[place]], Picture(mapper, small)));
            Size = (image.Width, image.Height);
        }
    }

    public IReadOnlyList<Moment> Moments => _moments;

    /// <summary>The size at which the images were scored; the pictures may be smaller.</summary>
    public (int Width, int Height) Size { get; }

    /// <summary>Keeps a contender's image if it shows one of the moments.</summary>
    public void Add(string contender, int place, ImagePair pair)
    {
        int moment = _moments.FindIndex(moment => moment.Place == place);
        if (moment >= 0)
            _moments[moment].Exhibits[contender] =
                new(Picture(_mappers[moment], Reduced(pair.Output)), _encode(Reduced(ErrorMap(pair))));
    }

    private byte[] Picture(ToneMapper mapper, Raster image)
    {
        var display = new Raster(image.Width, image.Height, image.Channels);
        mapper.Apply(image, display);
        return _encode(display);
    }

    private static Raster ErrorMap(ImagePair pair)
    {
        const float Unscored = 0.5f;
        ReadOnlySpan<float> darker = [0.05f, 0.3f, 0.7f], brighter = [0.75f, 0.1f, 0.1f];
        float[] output = MuLaw.Compand(pair.Output.ToGrey()).Values, truth = MuLaw.Compand(pair.Reference.ToGrey()).Values;
        var map = new Raster(pair.Output.Width, pair.Output.Height, 3);
        for (int i = 0; i < map.Values.Length; i++)
        {
            float error = output[i / 3] - truth[i / 3], full = (error < 0 ? darker : brighter)[i % 3];
            map.Values[i] = pair.Scored[i / 3] ? float.Lerp(1, full, Math.Min(Math.Abs(error) / FullError, 1)) : Unscored;
        }
        return map;
    }

    /// <summary>Averages square blocks until the image is small enough to embed. What is not finite turns black.</summary>
    private static Raster Reduced(Raster image)
    {
        int block = (Math.Max(image.Width, image.Height) + LongestSide - 1) / LongestSide, channels = image.Channels;
        var small = new Raster(Math.Max(image.Width / block, 1), Math.Max(image.Height / block, 1), channels);
        for (int i = 0; i < image.Values.Length; i++)
        {
            int x = i / channels % image.Width / block, y = i / channels / image.Width / block;
            if (x < small.Width && y < small.Height && float.IsFinite(image.Values[i]))
                small.Values[(y * small.Width + x) * channels + i % channels] += image.Values[i] / (block * block);
        }
        return small;
    }
}
