using Evlume.IO.Binary;

namespace Evlume.Viewer.Indexing;

/// <summary>A temporary file that never fills the disk: one thread appends, any thread reads.</summary>
internal sealed class CacheFile(string folder) : IDisposable
{
    /// <summary>The cache gives up before it leaves other programs less than this.</summary>
    private const long SparedBytes = 1L << 30, CheckEveryBytes = 64 << 20;

    private readonly NamelessFile _file = new(folder);
    private long _length, _checkAt = CheckEveryBytes;

    /// <returns>Where the bytes start.</returns>
    /// <exception cref="IOException">The disk is nearly full.</exception>
    public long Append(ReadOnlySpan<byte> bytes)
    {
        if (_length >= _checkAt)
        {
            _checkAt = _length + CheckEveryBytes;
            if (new DriveInfo(folder).AvailableFreeSpace < SparedBytes)
                throw new IOException("The disk is nearly full.");
        }
        _file.Write(_length, bytes);
        _length += bytes.Length;
        return _length - bytes.Length;
    }

    public void Read(long offset, Span<byte> into) => _file.Read(offset, into);

    public void Dispose() => _file.Dispose();
}
