using System.Numerics.Tensors;
using Evlume.IO.Output.Display;
using Evlume.ToneMapping;

namespace Evlume.IO.Output;

/// <summary>Runs one reconstruction into one output. Disposed before a run has ended, it leaves nothing behind.</summary>
/// <remarks>Create it before opening the recording, so that an output that cannot be written costs no work.</remarks>
internal sealed class Export : IDisposable
{
    /// <summary>Pictures of uncertainty are white where the deviation is this share of the intensity.</summary>
    private const float WhiteDeviation = 0.5f;

    /// <summary>Added to the intensity there, so that black is not endlessly uncertain.</summary>
    private const float DarkIntensity = 0.02f;

    private readonly IImageWriter _images;
    private readonly IImageWriter? _deviations;
    private readonly ToneMapper? _tone;
    private BackgroundWriter? _imageQueue, _deviationQueue;

    /// <summary>Takes over writers that are already open.</summary>
    /// <param name="images">Takes the images.</param>
    /// <param name="tone">How to make display values of them; null to keep them raw.</param>
    /// <param name="deviations">Takes their uncertainty, if that is wanted: raw or as pictures, like the images.</param>
    public Export(IImageWriter images, ToneOptions? tone, IImageWriter? deviations = null) =>
        (_images, _tone, _deviations) = (images, tone is null ? null : new(tone), deviations);

    /// <summary>Whether the images must come with their uncertainty.</summary>
    public bool WantsDeviation => _deviations is not null;

    /// <summary>Set before a run, it queues as few images as it can, for a reader that is watching.</summary>
    public bool IsPrompt { get; set; }

    /// <summary>Opens a target, having checked that writing it harms no input.</summary>
    /// <param name="target">The output.</param>
    /// <param name="inputs">Every path that the run reads.</param>
    /// <param name="tone">For targets that are tone-mapped; the defaults when null.</param>
    /// <param name="withDeviation">Also writes <see cref="OutputTarget.Deviation"/>.</param>
    /// <param name="cancellation">Ends an encoder that the run is waiting for.</param>
    public static Export To(
        OutputTarget target, IReadOnlyList<string?> inputs, ToneOptions? tone = null, bool withDeviation = false,
        CancellationToken cancellation = default)
    {
        foreach (string? path in (string?[])[target.IsStandardOutput ? null : target.Path, target.TimesPath, withDeviation
            ? target.Deviation.Path : null])
        {
            if (path is not null)
                OverwriteGuard.ProtectInputs(path, inputs, target.IsEarlierOutput);
        }
        var images = target.Open(cancellation);
        try
        {
            var deviations = withDeviation ? target.Deviation.OpenWithoutTimes(cancellation) : null;
            return new(images, target.IsToneMapped ? tone ?? new() : null, deviations);
        }
        catch
        {
            images.Dispose();
            throw;
        }
    }

    /// <summary>Writes the images at the given times, and completes the output.</summary>
    /// <remarks>With a later start, the pictures are tone-mapped as a whole run's are, so parts join without a seam.</remarks>
    /// <param name="reconstruction">Gives the images.</param>
    /// <param name="times">When to show the scene.</param>
    /// <param name="compareWith">The recording, and the options with its profile, to show beside a tone-mapped result.</param>
    /// <param name="report">Called after each image.</param>
    /// <param name="cancellation">Stops the run.</param>
    public ExportProgress Run(
        Reconstruction reconstruction, OutputTimes times, (IRecording Recording, ReconstructionOptions Options)? compareWith = null,
        Action<ExportProgress>? report = null, CancellationToken cancellation = default)
    {
        // Asked for first, so that a request that cannot be met fails before the metering.
        var images = reconstruction.Render(times, _deviations is not null, cancellation);
        if (_tone is not null && ExportTimes.Metered(times, reconstruction.StartUs, _tone.MemoryUs) is { } metered)
        {
            foreach (var image in reconstruction.Render(metered, cancellation: cancellation))
                _tone.Observe(image.TimeUs, image.Raster);
        }
        return Run(images, compareWith, report, cancellation);
    }

    /// <summary>Writes images from any source, such as a live one, and completes the output.</summary>
    public ExportProgress Run(
        IEnumerable<OutputImage> source, (IRecording Recording, ReconstructionOptions Options)? compareWith = null,
        Action<ExportProgress>? report = null, CancellationToken cancellation = default)
    {
        using var sideBySide = compareWith is var (recording, options) && _tone is not null
            ? new SideBySide(recording, options, _tone)
            : null;
        using var images = _imageQueue = new BackgroundWriter(_images, (timeUs, image) =>
        {
            _tone?.Map(timeUs, image, image);
            return sideBySide?.Compose(timeUs, image) ?? image;
        })
        { IsPrompt = IsPrompt };
        using var deviations = _deviationQueue = _deviations is null ? null : new BackgroundWriter(_deviations);

        ExportProgress progress = default;
        Raster? relative = null;
        foreach (var image in source)
        {
            images.Write(image.TimeUs, image.Raster);
            deviations?.Write(image.TimeUs, _tone is null ? image.DeviationRaster! : RelativeDeviation(image, ref relative));
            progress = progress.After(image);
            report?.Invoke(progress);
        }
        if (progress.Images == 0)
        {
            throw new EvlumeException(
                "No output time falls within the recording: check --start, --end and --times against `evlume info`.");
        }

        // The main output takes its name last, so that its presence means that the run is whole.
        images.Flush();
        deviations?.Flush();
        cancellation.ThrowIfCancellationRequested();
        _deviations?.Complete();
        _images.Complete();
        return progress;
    }

    /// <summary>For a run's source to ask: waits until an image can be written at once, or else returns false.</summary>
    public bool AwaitRoom(TimeSpan timeout) =>
        _imageQueue?.AwaitRoom(timeout) != false && _deviationQueue?.AwaitRoom(timeout) != false;

    public void Dispose()
    {
        _deviations?.Dispose();
        _images.Dispose();
    }

    private static Raster RelativeDeviation(OutputImage image, ref Raster? picture)
    {
        picture ??= new(image.Raster.Width, image.Raster.Height, image.Raster.Channels);
        TensorPrimitives.Max(image.Intensity, 0, picture.Values);
        TensorPrimitives.Add(picture.Values, DarkIntensity, picture.Values);
        TensorPrimitives.Multiply(picture.Values, WhiteDeviation, picture.Values);
        TensorPrimitives.Divide(image.Deviation, picture.Values, picture.Values);
        return picture;
    }
}
