using Evlume.IO;
using Evlume.ToneMapping;
using Evlume.Viewer.Imaging;
using Evlume.Viewer.Indexing;
using Evlume.Viewer.Sources;
using Evlume.Viewer.Tuning;

namespace Evlume.Viewer.Web;

/// <summary>What the page can ask about the recording. Times are microseconds from its start, on the frames' clock.</summary>
/// <remarks>An instance answers one request, from the footage as it was when that came.</remarks>
internal sealed class Routes(
    IFootageSource source, Invocation invocation, CursorPool cursors, Query query, CancellationToken cancellation)
{
    private const int MostTimelineParts = 4096, VideoFps = 30;
    private const long LongestTrailUs = 1_000_000, LongestPlotUs = 4_000_000;

    private readonly Footage _footage = source.Footage;

    private long OriginUs => _footage.OriginUs;

    private long LagUs => _footage.Options.Profile.LagUs!.Value;

    private long StartUs => Math.Max(_footage.HeldFromUs, OriginUs) - OriginUs;

    private long EndUs
    {
        get
        {
            var (_, lastEventUs, _, lastFrameUs) = source.Activity.Totals;
            return Math.Max(StartUs, Math.Max(lastEventUs - LagUs ?? OriginUs, lastFrameUs ?? OriginUs) - OriginUs);
        }
    }

    /// <returns>Null when there is no such route.</returns>
    /// <exception cref="EvlumeException">The query is malformed, or asks for what the recording does not have.</exception>
    public Reply? Answer(string path) => path switch
    {
        "/api/recording" => Describe(),
        "/api/timeline" => Timeline(),
        "/api/image" => Image(),
        "/api/pixel" => PixelPlot(),
        "/api/profile" => Profile(),
        "/api/command" => Command(),
        _ => null,
    };

    private Reply Describe()
    {
        // Read first, so that the totals are never older than it.
        double indexed = source.Progress;
        var (info, totals) = (_footage.Info, source.Activity.Totals);
        bool statesExposure = _footage.Opening.FirstFrame?.ExposureUs is not null;
        return Reply.Json(new
        {
            info.Name,
            info.Format,
            info.Width,
            info.Height,
            totals.Events,
            totals.Frames,
            StartUs,
            EndUs,
            Indexed = indexed,
            IsLive = source.IsStream && indexed < 1,
            _footage.Options.Method,
            Methods = _footage.HasFrames ? Enum.GetValues<Method>() : [Method.Events],
            Parameters = Parameter.All.Where(parameter => !(parameter.Name == "exposure" && statesExposure)),
            Values = Parameter.All.ToDictionary(parameter => parameter.Name, parameter => parameter.Get(_footage.Options)),
        });
    }

    private Reply Timeline()
    {
        var (fromUs, toUs) = query.Range();
        var (activity, profile) = (source.Activity, Tune().Profile);
        int parts = (int)query.Number("parts", 1, MostTimelineParts);
        long eventOriginUs = OriginUs + profile.LagUs!.Value;
        bool isInverted = profile.InvertedPolarity == true;
        return Reply.Json(new
        {
            On = activity.Rates(eventOriginUs + fromUs, eventOriginUs + toUs, parts, isOn: !isInverted),
            Off = activity.Rates(eventOriginUs + fromUs, eventOriginUs + toUs, parts, isOn: isInverted),
            Exposures = activity.Exposures(OriginUs + fromUs, OriginUs + toUs, MostTimelineParts)
                .Select(exposure => new Exposure(exposure.TimeUs - OriginUs, exposure.LengthUs ?? profile.ExposureUs)),
        });
    }

    private Reply Image()
    {
        var options = Tune();
        var camera = _footage.CameraFor(options);
        if (query.Text("layer") == "live")
            return source.UseNewest(query.Has("uncertainty"), (nowUs, image) => Estimate(Math.Max(nowUs, OriginUs), image, camera));

        long timeUs = OnClock(query.Time("time"));
        switch (query.Text("layer"))
        {
            case "frame":
                var frame = NearestFrame(timeUs);
                return Picture(frame.TimeUs, Layers.Frame(_footage, camera, frame));
            case "events":
                var events = Layers.Events(_footage.Recording, camera, timeUs, (long)query.Number("trail", 1, LongestTrailUs));
                return Reply.Rasters(new { TimeUs = timeUs - OriginUs, events.Channels }, events);
            case "estimate":
                return cursors.Use(_footage, options, timeUs, acceptDraft: query.Has("draft"),
                    cursor => Estimate(timeUs, cursor.Render(timeUs, cancellation), camera, cursor.IsDraft));
            case var other:
                throw new EvlumeException($"There is no layer '{other}': ask for frame, events, estimate or live.");
        }
    }

    private Reply Estimate(long timeUs, OutputImage image, Camera camera, bool isDraft = false)
    {
        var deviation = query.Has("uncertainty") ? image.DeviationRaster : null;
        var uncertainty = deviation is null ? null : Layers.Uncertainty(image.Raster, deviation, camera);
        return Picture(timeUs, image.Raster, uncertainty, isDraft);
    }

    private Reply Picture(long timeUs, Raster intensity, Raster? uncertainty = null, bool isDraft = false)
    {
        var (black, range, bend) = new LightMeter().FitLog(intensity);
        var heading = new { TimeUs = timeUs - OriginUs, intensity.Channels, isDraft, Curve = new { black, range, bend } };
        return Reply.Rasters(heading, intensity, uncertainty);
    }

    private Frame NearestFrame(long timeUs)
    {
        var first = _footage.Opening.FirstFrame ?? throw NoFrames();
        var around = source.Activity.Exposures(timeUs, timeUs, most: 2);
        // The index of a stream may already list a frame that this footage lacks.
        return around.OrderBy(exposure => Math.Abs(exposure.TimeUs - timeUs))
            .SelectMany(exposure => _footage.Recording.ReadFrames(exposure.TimeUs)).FirstOrDefault(first);
    }

    private Reply PixelPlot()
    {
        var (fromUs, toUs) = query.Range(LongestPlotUs);
        var pixel = new Pixel((int)query.Number("x", 0, _footage.Info.Width - 1),
            (int)query.Number("y", 0, _footage.Info.Height - 1));
        return Reply.Json(PixelHistory.Of(_footage, Tune(), pixel, OnClock(fromUs), OnClock(toUs), cancellation));
    }

    private Reply Profile()
    {
        var folder = Directory.CreateTempSubdirectory("evlume-");
        try
        {
            string path = Path.Combine(folder.FullName, "profile.json");
            ProfileFile.Save(Tune().Profile, path);
            return new(Reply.JsonType, File.ReadAllBytes(path));
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private Reply Command()
    {
        var (options, (fromUs, toUs)) = (Tune(), query.Range());
        List<(string, string?)> look = [];
        if (query.Has("white"))
        {
            look.Add(("--white", Invocation.Number(query.Number("white", 1e-6, 1e6))));
            look.Add(("--gamma", Invocation.Number(query.Number("gamma", 0.1, 10))));
        }
        if (query.Has("uncertainty") && options.Method is Method.Smoother or Method.Akf)
            look.Add(("--uncertainty", null));

        // A stream will not pass this way again, so its command records from whenever it is run, with the causal filter.
        if (source.IsStream)
        {
            options = options with { Method = options.Method == Method.Events ? Method.Events : null };
            return Reply.Json(new { Stream = Line("view.mp4", [("--fps", Invocation.Number(VideoFps))]) });
        }

        // At a million images a second, every microsecond lies on the grid of output times.
        long timeUs = OnClock(query.Time("time")) - OriginUs;
        double fps = Math.Clamp(VideoFps * query.Number("slowdown", 1e-4, 1e6), 1e-3, 1e6);
        string image = Line("view", Times(1e6, timeUs, timeUs)), video = Line("view.mp4", Times(fps, fromUs, toUs));
        return Reply.Json(new { image, video });

        string Line(string output, (string, string?)[] times) =>
            Shell.Join(invocation.Reconstruct(_footage.Options, options, [.. times, .. look, ("-o", output)]));

        static (string, string?)[] Times(double rate, long startUs, long endUs) =>
            [("--fps", Invocation.Number(rate)), ("--start", Invocation.Seconds(startUs)), ("--end", Invocation.Seconds(endUs))];
    }

    private ReconstructionOptions Tune()
    {
        var options = query.Tune(_footage.Options);
        options.Validate(_footage.Info);
        return _footage.HasFrames || options.Method == Method.Events ? options : throw NoFrames();
    }

    private long OnClock(long timeUs) => OriginUs + Math.Clamp(timeUs, StartUs, EndUs);

    private EvlumeException NoFrames() => new($"{_footage.Info.Name} has no frames: add them with --frames.");
}
