using System.Numerics.Tensors;
using Evlume.Rigs;
using OpenCvSharp;

namespace Evlume.Rig.References;

/// <summary>The paper's ground truth: one HDR image of a still, distant scene, moved to where each frame saw it.</summary>
internal sealed class ReferenceVideo : IDisposable
{
    private readonly Raster _scene, _greyScene;
    private readonly Frame _first;
    private readonly ResponseCurve _response;
    private readonly LensDistortion _distortion;
    private readonly GridSize _grid;
    private readonly Position[] _gridOnFrame;
    private readonly FeatureMatcher _matcher;
    private readonly float _white;

    // From the scene's unit to one in which 1 is white at the first frame's exposure.
    private float? _gain;

    /// <param name="scene">The HDR image, in any unit.</param>
    /// <param name="first">The recording's first frame.</param>
    /// <param name="response">The frame camera's response.</param>
    /// <param name="geometry">The rig, if there is one.</param>
    /// <param name="onFrameGrid">Draws on the frames' grid even if there is a rig.</param>
    public ReferenceVideo(Raster scene, Frame first, ResponseCurve response, RigGeometry? geometry, bool onFrameGrid)
    {
        (_first, _response, _greyScene) = (first, response, Grey(scene));
        _scene = first.Channels == 1 ? _greyScene : scene;
        _distortion = geometry?.FrameDistortion ?? new(null);
        if (!_distortion.IsNone && (scene.Width, scene.Height) != (first.Width, first.Height))
        {
            throw new EvlumeException(
                $"The bracket is {scene.Width}x{scene.Height} but the lens was calibrated at {GridSize.Of(first)}: shoot it with " +
                "the rig's frame camera.");
        }

        // One column and row more than the grid, since a pixel's size is taken from its neighbours.
        var toFrame = onFrameGrid ? null : geometry;
        _grid = toFrame?.Events ?? GridSize.Of(first);
        _gridOnFrame = [.. from y in Enumerable.Range(0, _grid.Height + 1)
                           from x in Enumerable.Range(0, _grid.Width + 1)
                           select _distortion.Undistort(toFrame?.ToFrame(new(x, y)) ?? new(x, y))];

        // Features match best when the scene is shown about as bright, and as clipped, as the frames.
        float[] light = Light(first);
        _white = OpenCv.Quantile(light, 0.995);
        float sceneUnit = OpenCv.Quantile(_greyScene.Values, 0.6) / Math.Max(OpenCv.Quantile(light, 0.6), 1e-4f);
        using var picture = Picture(_greyScene.Values, scene.Width, _white * sceneUnit);
        _matcher = new(picture, _distortion);
    }

    /// <summary>An image of which nothing is known.</summary>
    public Raster Uncovered => new(
        _grid.Width, _grid.Height, _scene.Channels, [.. Enumerable.Repeat(float.NaN, _grid.Width * _grid.Height * _scene.Channels)]);

    /// <summary>The scene as a frame saw it, with NaN where the bracket does not reach; null if the two cannot be matched.</summary>
    public Raster? At(Frame frame)
    {
        float[] light = Light(frame);
        double exposure = frame.ExposureUs > 0 && _first.ExposureUs > 0 ? (double)frame.ExposureUs / _first.ExposureUs.Value : 1;
        using var picture = Picture(light, frame.Width, (float)Math.Min(1, _white * exposure));
        if (_matcher.Match(picture) is not { } homography)
            return null;

        _gain ??= Gain(light, frame, at => _distortion.Distort(homography.Map(_distortion.Undistort(at)))) / (float)exposure;
        if (_gain is null)
            return null;
        var image = Warp(_scene, _grid, at =>
            _distortion.Distort(homography.Map(_gridOnFrame[(int)at.Y * (_grid.Width + 1) + (int)at.X])));
        TensorPrimitives.Multiply(image.Values, _gain.Value, image.Values);
        return image;
    }

    public void Dispose() => _matcher.Dispose();

    private static Mat Picture(float[] light, int width, float white) =>
        OpenCv.Picture(Array.ConvertAll(light, value => MathF.Sqrt(Math.Max(value, 0))), width, 0, MathF.Sqrt(white));

    private static Raster Grey(Raster image) => image.Channels == 1 ? image : new(image.Width, image.Height, 1,
        [.. Enumerable.Range(0, image.Width * image.Height)
            .Select(i => Luminance.Of(image.Values[3 * i], image.Values[3 * i + 1], image.Values[3 * i + 2]))]);

    private static Raster Warp(Raster source, GridSize target, Func<Position, Position> toSource)
    {
        var image = new Raster(target.Width, target.Height, source.Channels);
        int at = 0;
        foreach (var (left, top, across, down) in Footprints.Of(target, new(source.Width, source.Height), toSource))
        {
            for (int channel = 0; channel < source.Channels; channel++)
            {
                float mean = 0, darkest = float.MaxValue;
                for (int row = 0; row < down.Length; row++)
                {
                    for (int column = 0; column < across!.Length; column++)
                    {
                        float value = source.Values[((top + row) * source.Width + left + column) * source.Channels + channel];
                        (mean, darkest) = (mean + value * across[column] * down[row], Math.Min(darkest, value));
                    }
                }
                image.Values[at++] = across is null ? float.NaN : Math.Max(mean, darkest);
            }
        }
        return image;
    }

    private float[] Light(Frame frame)
    {
        float[] table = [.. Enumerable.Range(0, frame.FullScale + 1)
            .Select(value => (float)_response.Irradiance((double)value / frame.FullScale))];
        float[] light = Array.ConvertAll(frame.Samples.ToArray(), value => table[Math.Min(value, frame.FullScale)]);
        return Grey(new(frame.Width, frame.Height, frame.Channels, light)).Values;
    }

    /// <summary>The usual ratio of the frame to the scene, where the frame is well inside its range; null if it is nowhere.</summary>
    private float? Gain(float[] light, Frame frame, Func<Position, Position> toScene)
    {
        float[] scene = Warp(_greyScene, GridSize.Of(frame), toScene).Values;
        float darkest = OpenCv.Quantile(light, 0.01), range = OpenCv.Quantile(light, 0.99) - darkest;
        float[] ratios = [.. light.Zip(scene)
            .Where(pair => pair.First > darkest + 0.1f * range && pair.First < darkest + 0.8f * range && pair.Second > 0)
            .Select(pair => pair.First / pair.Second)];
        return ratios.Length > 0 ? ratios.Median() : null;
    }
}
