using Microsoft.Win32.SafeHandles;

namespace Evlume.Viewer.Indexing;

/// <summary>A nameless temporary file: one thread appends, any thread reads. It goes with the process, however that ends.</summary>
internal sealed class CacheFile : IDisposable
{
    /// <summary>The cache gives up before it leaves other programs less than this.</summary>
    private const long SparedBytes = 1L << 30, CheckEveryBytes = 64 << 20;

    private readonly string _folder;
    private readonly SafeFileHandle _file;
    private long _length, _checkAt = CheckEveryBytes;

    public CacheFile(string folder)
    {
        string path = Path.Combine(_folder = folder, "evlume-" + Path.GetRandomFileName());
        _file = File.OpenHandle(path, FileMode.CreateNew, FileAccess.ReadWrite, FileShare.Delete);
        File.Delete(path);
    }

    /// <returns>Where the bytes start.</returns>
    /// <exception cref="IOException">The disk is nearly full.</exception>
    public long Append(ReadOnlySpan<byte> bytes)
    {
        if (_length >= _checkAt)
        {
            _checkAt = _length + CheckEveryBytes;
            if (new DriveInfo(_folder).AvailableFreeSpace < SparedBytes)
                throw new IOException("The disk is nearly full.");
        }
        RandomAccess.Write(_file, bytes, _length);
        _length += bytes.Length;
        return _length - bytes.Length;
    }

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

    public void Dispose() => _file.Dispose();
}
