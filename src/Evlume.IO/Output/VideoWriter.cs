using System.Globalization;
using Evlume.IO.Images;

namespace Evlume.IO.Output;

/// <summary>Pipes display values to ffmpeg: H.264 in .mp4, lossless FFV1 in .mkv, or a looping GIF.</summary>
internal sealed class VideoWriter : IImageWriter
{
    private readonly OutputTarget _target;
    private readonly string _program;
    private readonly string[] _mp4Encoder;
    private readonly StagedOutput _staged;
    private readonly CancellationToken _cancellation;
    private CancellationTokenRegistration _killOnCancel;
    private Ffmpeg? _ffmpeg;
    private byte[] _pixels = [];

    /// <summary>Fails at once if ffmpeg is missing or the file cannot be made.</summary>
    public VideoWriter(OutputTarget target, CancellationToken cancellation = default)
    {
        (_target, _cancellation) = (target, cancellation);
        _program = Ffmpeg.Find() ?? throw new EvlumeException(
            $"Writing {target.Path} needs ffmpeg, which is not on PATH: install it, or write a .npy file, a .h5 file or a folder "
            + "of PNG, EXR or TIFF images (a name with no extension).");
        _mp4Encoder = target.Format == OutputFormat.Mp4 ? ChooseMp4Encoder() : [];
        _staged = new(target.Path, target.Replace);
        _staged.CreateFile().Dispose();
    }

    public void Write(long timeUs, Raster image)
    {
        if (_ffmpeg is null)
        {
            _pixels = new byte[image.Values.Length];
            _ffmpeg = new(_program, Arguments(image));
            _killOnCancel = _cancellation.Register(_ffmpeg.Kill);
        }
        Quantiser.ToBytes(image.Values, _pixels);
        try
        {
            _ffmpeg.Input.Write(_pixels);
        }
        catch (IOException)
        {
            throw Failure(_ffmpeg.Finish() ?? "it stopped reading");
        }
    }

    public void Complete()
    {
        if ((_ffmpeg is null ? "there are no images" : _ffmpeg.Finish()) is { } reason)
            throw Failure(reason);
        _cancellation.ThrowIfCancellationRequested();
        _staged.Commit();
    }

    public void Dispose()
    {
        _killOnCancel.Dispose();
        _ffmpeg?.Dispose();
        _ffmpeg = null;
        _staged.Dispose();
    }

    private EvlumeException Failure(string reason)
    {
        _cancellation.ThrowIfCancellationRequested();
        return new($"ffmpeg could not write {_target.Path}: {reason}.");
    }

    private string[] Arguments(Raster image)
    {
        bool grey = image.Channels == 1;
        string[] encoding = _target.Format switch
        {
            // What every player takes: even sides, 4:2:0, video levels, stated colours, and the index at the front.
            OutputFormat.Mp4 =>
            [
                "-vf", "scale=out_color_matrix=bt709:out_range=tv:flags=accurate_rnd,format=yuv444p,"
                    + "pad=ceil(iw/2)*2:ceil(ih/2)*2,format=yuv420p",
                .. _mp4Encoder, "-color_range", "tv", "-colorspace", "bt709", "-color_primaries", "bt709", "-color_trc", "bt709",
                "-movflags", "+faststart", "-f", "mp4",
            ],
            OutputFormat.Mkv => ["-c:v", "ffv1", "-pix_fmt", grey ? "gray" : "bgr0", "-f", "matroska"],
            _ when grey => ["-pix_fmt", "gray", "-f", "gif"],
            // A palette for each image: one for the whole video would make ffmpeg hold all of it in memory.
            _ =>
                ["-vf", "split[a][b];[a]palettegen=stats_mode=single[p];[b][p]paletteuse=new=1:dither=bayer:bayer_scale=4", "-f", "gif"],
        };
        return
        [
            "-f", "rawvideo", "-pixel_format", grey ? "gray" : "rgb24", "-video_size", $"{image.Width}x{image.Height}",
            "-framerate", _target.PlaybackFps.ToString(CultureInfo.InvariantCulture), "-i", "pipe:0",
            .. encoding, "-y", Ffmpeg.FileArgument(_staged.Path),
        ];
    }

    /// <summary>Builds of ffmpeg that avoid the GPL have no x264.</summary>
    private string[] ChooseMp4Encoder()
    {
        using var ffmpeg = new Ffmpeg(_program, ["-encoders"]);
        string encoders = ffmpeg.Output.ReadToEnd();
        return ffmpeg.Finish() is { } reason && encoders.Length == 0 ? throw Failure(reason)
            : encoders.Contains(" libx264 ") ? ["-c:v", "libx264", "-preset", "veryfast", "-crf", "17"]
            : encoders.Contains(" libopenh264 ") ? ["-c:v", "libopenh264", "-b:v", "20M"]
            : ["-c:v", "mpeg4", "-q:v", "2"];
    }
}
