using System.Text;
using Evlume.IO.Output;
using static Evlume.IO.Hdf5.Writing.Hdf5Messages;

namespace Evlume.IO.Hdf5.Writing;

/// <summary>
/// An HDF5 file written front to back: data first, then the objects that describe it, children before their parents.
/// PureHDF needs every length before the first value, which a stream cannot give.
/// </summary>
internal sealed class Hdf5Output : IDisposable
{
    private const int SuperblockBytes = 96;
    private const int HeapBytes = 4096;

    private readonly StagedOutput _staged;
    private readonly FileStream _file;

    public Hdf5Output(string path, bool replace)
    {
        _staged = new(path, replace);
        _file = new(_staged.Path, FileMode.Create, FileAccess.Write, FileShare.None, bufferSize: 0) { Position = SuperblockBytes };
    }

    /// <summary>Where the next bytes go.</summary>
    public long Position => _file.Position;

    /// <returns>The address of the bytes.</returns>
    public long Append(ReadOnlySpan<byte> bytes)
    {
        long address = Position;
        _file.Write(bytes);
        return address;
    }

    /// <summary>Writes a group of links and attributes, and returns the link to it.</summary>
    public Hdf5Message AddGroup(string name, params Hdf5Message[] members) =>
        Link(name, Append(ObjectHeader([.. Group, .. members])));

    /// <summary>Writes a short text to a heap of its own, and returns the attribute that points at it.</summary>
    public Hdf5Message AddText(string name, string text)
    {
        byte[] utf8 = Encoding.UTF8.GetBytes(text);
        byte[] used = [.. "GCOL"u8, .. Bytes(1), .. Bytes<long>(HeapBytes, 1, utf8.Length), .. Padded(utf8)];
        byte[] free = new byte[HeapBytes - used.Length];
        Bytes<long>(0, free.Length).CopyTo(free, 0);
        return Attribute(name, StringType, [.. Bytes(utf8.Length), .. Bytes(Append([.. used, .. free])), .. Bytes(1)]);
    }

    /// <summary>Writes the root group and gives the file its name.</summary>
    public void Complete(Hdf5Kind kind, params Hdf5Message[] members)
    {
        Hdf5Message[] identity = [AddText(Hdf5Kind.NameAttribute, kind.Name), Attribute(Hdf5Kind.VersionAttribute, kind.Version)];
        long root = Append(ObjectHeader([.. Group, .. identity, .. members])), end = Position;
        _file.Position = 0;
        _file.Write(
        [
            .. Hdf5Input.Signature, 0, 0, 0, 0, 0, sizeof(long), sizeof(long), 0, .. Bytes<short>(4, 16, 0, 0),
            .. Bytes(0, Undefined, end, Undefined), .. Bytes(0, root, 0, 0, 0),
        ]);
        _file.Dispose();
        _staged.Commit();
    }

    public void Dispose()
    {
        _file.Dispose();
        _staged.Dispose();
    }
}
