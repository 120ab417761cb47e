namespace Evlume.Lab.Simulation;

/// <summary>A high-rate video, with the light taken to change in a straight line from each image to the next.</summary>
/// <param name="images">
/// Linear images of the given shape, at times that rise strictly from 0. It is enumerated once for each cursor, which holds
/// two images at a time.
/// </param>
/// <param name="width">Columns.</param>
/// <param name="height">Rows.</param>
/// <param name="channels">1 for grey, 3 for RGB.</param>
/// <param name="durationUs">How much of the video to use.</param>
/// <param name="intervalUs">The usual time between images.</param>
internal sealed class SequenceScene(
    IEnumerable<(long TimeUs, Raster Image)> images, int width, int height, int channels, long durationUs, long intervalUs)
    : Scene(width, height, channels, durationUs)
{
    /// <summary>A whole share of the interval, so that the steps fall on the images.</summary>
    public override long StepUs { get; } = Math.Max(1, intervalUs / ((intervalUs + 999) / 1000));

    public override ISceneCursor Open() => new Cursor(images);

    private sealed class Cursor(IEnumerable<(long TimeUs, Raster Image)> images) : ISceneCursor
    {
        private IEnumerator<(long TimeUs, Raster Image)>? _rest;
        private (long TimeUs, Raster Image) _earlier, _later;
        private float _share;

        public void MoveTo(long timeUs)
        {
            if (_rest is null || timeUs < _earlier.TimeUs)
            {
                Dispose();
                _rest = images.GetEnumerator();
                _earlier = _later = _rest.MoveNext() ? _rest.Current : throw new EvlumeException("The image sequence is empty.");
            }
            while (_later.TimeUs < timeUs && _rest.MoveNext())
                (_earlier, _later) = (_later, _rest.Current);
            _share = timeUs >= _later.TimeUs ? 1 : (float)(timeUs - _earlier.TimeUs) / Math.Max(1, _later.TimeUs - _earlier.TimeUs);
        }

        public void ReadRow(int y, Span<float> planes)
        {
            var (width, _, channels, earlier) = _earlier.Image;
            float[] later = _later.Image.Values;
            for (int channel = 0; channel < channels; channel++)
            {
                for (int x = 0, at = y * width * channels + channel; x < width; x++, at += channels)
                    planes[channel * width + x] = float.Lerp(earlier[at], later[at], _share);
            }
        }

        public void Dispose() => _rest?.Dispose();
    }
}
