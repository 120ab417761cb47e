using System.Buffers.Binary;
using System.Runtime.InteropServices;
using System.Text;

namespace Evlume.IO.Output;

/// <summary>Streams images into one float32 NumPy array, N x H x W or N x H x W x 3.</summary>
internal sealed class NpyImageWriter : IImageWriter
{
    // Room for any shape, so that the header can be filled in last. Until then it is zeros, which nothing loads.
    private const int HeaderBytes = 128;

    private readonly StagedOutput _staged;
    private readonly FileStream _file;
    private (int Width, int Height, int Channels) _shape;
    private long _count;

    public NpyImageWriter(string path, bool replace)
    {
        _staged = new(path, replace);
        _file = _staged.CreateFile();
        _file.Position = HeaderBytes;
    }

    public void Write(long timeUs, Raster image)
    {
        _shape = (image.Width, image.Height, image.Channels);
        _file.Write(MemoryMarshal.AsBytes(image.Values.AsSpan()));
        _count++;
    }

    public void Complete()
    {
        string shape = $"{_count}, {_shape.Height}, {_shape.Width}{(_shape.Channels == 3 ? ", 3" : "")}";
        string description = $"{{'descr': '<f4', 'fortran_order': False, 'shape': ({shape}), }}".PadRight(HeaderBytes - 11) + "\n";
        byte[] header = [0x93, .. "NUMPY"u8, 1, 0, 0, 0, .. Encoding.ASCII.GetBytes(description)];
        BinaryPrimitives.WriteUInt16LittleEndian(header.AsSpan(8), (ushort)description.Length);
        _file.Position = 0;
        _file.Write(header);
        _file.Dispose();
        _staged.Commit();
    }

    public void Dispose()
    {
        _file.Dispose();
        _staged.Dispose();
    }
}
