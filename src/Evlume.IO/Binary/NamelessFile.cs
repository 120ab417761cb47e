using Microsoft.Win32.SafeHandles;

namespace Evlume.IO.Binary;

/// <summary>A temporary file that is deleted while it is open, so that it goes with the process however that ends.</summary>
/// <remarks>Any number of threads may read it at once.</remarks>
internal sealed class NamelessFile : IDisposable
{
    private readonly FileStream _stream;
    private readonly SafeFileHandle _file;

    public NamelessFile(string folder)
    {
        string path = Path.Combine(folder, "evlume-" + Path.GetRandomFileName());
        FileStreamOptions options = new() { Mode = FileMode.CreateNew, Access = FileAccess.ReadWrite, Share = FileShare.Delete };
        if (!OperatingSystem.IsWindows())
            options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        _stream = new(path, options);
        _file = _stream.SafeFileHandle;
        File.Delete(path);
    }

    public void Write(long offset, ReadOnlySpan<byte> bytes) => RandomAccess.Write(_file, bytes, offset);

    /// <summary>Fills the whole span.</summary>
    public void Read(long offset, Span<byte> into)
    {
        while (!into.IsEmpty)
        {
            int count = RandomAccess.Read(_file, into, offset);
            if (count == 0)
                throw new EndOfStreamException();
            into = into[count..];
            offset += count;
        }
    }

    public void Dispose() => _stream.Dispose();
}
