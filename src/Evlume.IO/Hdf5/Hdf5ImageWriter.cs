using Evlume.IO.Hdf5.Writing;
using Evlume.IO.Output;

namespace Evlume.IO.Hdf5;

/// <summary>Writes raw images and their times to HDF5, uncompressed, as they come.</summary>
internal sealed class Hdf5ImageWriter : IImageWriter
{
    private readonly Hdf5Output _output;
    private readonly GrowingDataset<long> _times;
    private GrowingDataset<float>? _images;

    public Hdf5ImageWriter(string path, bool replace)
    {
        _output = new(path, replace);
        _times = new(_output, compress: false, 256);
    }

    public void Write(long timeUs, Raster image)
    {
        _images ??= new(_output, compress: false, Hdf5Kind.ImageChunk(image.Width, image.Height, image.Channels));
        _images.AppendChunk(image.Values);
        _times.Append(timeUs);
    }

    public void Complete()
    {
        _images ??= new(_output, compress: false, Hdf5Kind.ImageChunk(1, 1, 1));
        _output.Complete(Hdf5Kind.Video, _images.Finish("images"), _times.Finish("times_us"));
    }

    public void Dispose() => _output.Dispose();
}
