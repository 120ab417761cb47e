using System.Runtime.CompilerServices;
using Evlume.Colour;
using Evlume.Planes;
using Evlume.Streaming;
using Evlume.Threading;

namespace Evlume.Live;

/// <summary>
/// Makes images of a <see cref="CausalFilter"/>. It holds the filter only to copy its state, and works on the copy.
/// </summary>
internal sealed class CausalRenderer(CausalFilter filter, ReconstructionOptions options, int threads) : IDisposable
{
    // The noise in fine detail: the anchor's variance up to a limit, and a multiple of what the events have added since.
    private const float MostAnchorNoise = 0.1f, PerGrowth = 4, DetailKept = 0.1f;

    // Of log intensity. Without frames there is no absolute level at all, and the true variance has no bound.
    private const float GreatestVariance = 4;

    private readonly Workers _workers = new(threads);
    private Layer[] _layers = [];
    private Outlook? _outlook, _developed;
    private Colouriser? _colouriser;
    private Mosaic? _mosaic;
    private OutputImage? _image;
    private long _timeUs, _events;

    /// <summary>The present image, which is valid until the next; null before the filter has had any input.</summary>
    public OutputImage? Render(bool withDeviation)
    {
        if (!filter.Capture(this))
            return null;
        var (layout, camera) = (_outlook!.Layout, _outlook.Camera);
        int channels = !options.Mono && (layout.IsMosaic || _outlook.Frame?.Frame!.Channels == 3) ? 3 : 1;
        if (_image?.Raster.Channels != channels || _image.DeviationRaster is not null != withDeviation)
            _image = new(layout.SensorWidth, layout.SensorHeight, channels, withDeviation);
        (_image.TimeUs, _image.EventsRead) = (_timeUs, _events);
        foreach (var layer in _layers)
        {
            _workers.ForRows(layout.Width, layout.Height, layer.Predict);
            _workers.ForRows(layout.Width, layout.Height, layer.Split);
            _workers.ForRows(layout.Width, layout.Height, (first, end) => layer.Finish(first, end, camera, withDeviation));
        }
        Develop(_image);
        return _image;
    }

    /// <summary>Called by the filter, while its state holds still.</summary>
    public void Take(CausalState state, long timeUs, long events)
    {
        var layout = state.Outlook.Layout;
        if (layout != _outlook?.Layout)
            _layers = [.. Enumerable.Range(0, layout.Layers).Select(layer => new Layer(layout, layer))];
        bool isNewAnchor = !ReferenceEquals(state.Outlook, _outlook);
        (_outlook, _timeUs, _events) = (state.Outlook, timeUs, events);
        for (int layer = 0; layer < _layers.Length; layer++)
            _layers[layer].Take(state, state.Anchors[layer], timeUs, isNewAnchor);
    }

    public void Dispose() => _workers.Dispose();

    private void Develop(OutputImage image)
    {
        var (outlook, grey) = (_outlook!, _layers[0]);
        if (outlook.Camera != _developed?.Camera || outlook.Sensor != _developed.Sensor)
            (_mosaic, _colouriser, _developed) = (null, null, null);
        if (outlook.Layout.IsMosaic)
        {
            _mosaic ??= new(image.Raster.Width, image.Raster.Height, filter.Mosaic, outlook.Camera.DarkLevel, _workers);
            _mosaic.Develop([.. _layers.Select(layer => layer.Intensity)], image.Raster);
            if (image.DeviationRaster is { } deviation)
                _mosaic.Develop([.. _layers.Select(layer => layer.Deviation)], deviation);
        }
        else if (image.Raster.Channels == 3)
        {
            // The latest frame alone gives the colour: a blank stands for the one that is still to come.
            var key = outlook.Frame!;
            _colouriser ??= new(image.Raster.Width, image.Raster.Height, outlook.Sensor!, _workers);
            if (!ReferenceEquals(key, _developed?.Frame))
            {
                _colouriser.Push(key);
                _colouriser.Push(Keyframe.Blank(key.TimeUs + 1));
            }
            _colouriser.Colour(long.MaxValue / 2, null, grey.Intensity, image.DeviationRaster is null ? null : grey.Deviation, image);
        }
        else
        {
            for (int y = 0; y < image.Raster.Height; y++)
            {
                RasterRows.Write(grey.Intensity[y], image.Raster, y);
                if (image.DeviationRaster is { } deviation)
                    RasterRows.Write(grey.Deviation[y], deviation, y);
            }
        }
        _developed = outlook;
    }

    /// <summary>
    /// One layer's prediction, with a Wiener filter that smooths it where its fine detail is no more than its noise.
    /// </summary>
    private sealed class Layer(SensorLayout layout, int index)
    {
        private readonly Prediction _prediction = new(layout, index);
        private readonly Plane _anchorLevel = layout.NewPlane(), _anchorVariance = layout.NewPlane();
        private readonly Plane _level = layout.NewPlane(), _growth = layout.NewPlane(), _coarse = layout.NewPlane(),
            _energy = layout.NewPlane();

        public Plane Intensity { get; } = layout.NewPlane();

        public Plane Deviation { get; } = layout.NewPlane();

        public void Take(CausalState state, Anchor anchor, long timeUs, bool isNewAnchor)
        {
            _prediction.Take(state.Outlook, state.Head, anchor, timeUs);
            if (!isNewAnchor)
                return;
            anchor.Level.CopyTo(_anchorLevel);
            anchor.Variance.CopyTo(_anchorVariance);
        }

        public void Predict(int first, int end)
        {
            Row support = new(stackalloc float[_level.Stride]);
            for (int y = first; y < end; y++)
                _prediction.Read(y, _anchorLevel[y], _level[y], _growth[y], support);
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Split(int first, int end)
        {
            for (int y = first; y < end; y++)
            {
                Row level = _level[y], coarse = _coarse[y], energy = _energy[y];
                Stencils.Blur(_level, y, coarse);
                for (int x = 0, width = _level.Width; x < width; x += Wide.Count)
                    energy[x] = Wide.Square(level[x] - coarse[x]);
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Finish(int first, int end, Camera camera, bool withDeviation)
        {
            Row energy = new(stackalloc float[_level.Stride]);
            Wide dark = camera.DarkLevel;
            for (int y = first; y < end; y++)
            {
                Stencils.Box5(_energy, y, energy);
                Row level = _level[y], coarse = _coarse[y], variance = _anchorVariance[y], growth = _growth[y];
                Row intensity = Intensity[y], deviation = Deviation[y];
                for (int x = 0, width = _level.Width; x < width; x += Wide.Count)
                {
                    Wide noise = Wide.Min(variance[x], MostAnchorNoise) + PerGrowth * growth[x];
                    Wide detail = Wide.Max(1 - noise / (energy[x] + 1e-12f), DetailKept);
                    Wide light = Wide.Min(Wide.Exp(Wide.Lerp(coarse[x], level[x], detail)), Camera.Brightest);
                    intensity[x] = Wide.Max(light - dark, 0);
                    if (withDeviation)
                        deviation[x] = light * Wide.Sqrt(Wide.Min(variance[x] + growth[x], GreatestVariance));
                }
            }
        }
    }
}
