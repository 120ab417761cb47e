using System.Runtime.InteropServices;
using PureHDF;
using PureHDF.VOL.Native;

namespace Evlume.IO.Hdf5;

/// <summary>An open HDF5 file, for one thread. Whatever PureHDF throws leaves it as an <see cref="EvlumeException"/>.</summary>
internal sealed class Hdf5Input : IDisposable
{
    private readonly FileStream _stream;
    private readonly NativeFile _file;

    public Hdf5Input(string path)
    {
        Path = path;
        _stream = File.OpenRead(path);
        try
        {
            _file = Guard("its header", () => H5File.Open(_stream, leaveOpen: true));
        }
        catch
        {
            _stream.Dispose();
            throw;
        }
    }

    public static ReadOnlySpan<byte> Signature => [0x89, (byte)'H', (byte)'D', (byte)'F', 0x0D, 0x0A, 0x1A, 0x0A];

    public string Path { get; }

    public bool IsGroup(string name) => Find(name) is IH5Group;

    public bool IsArray(string name) => Find(name) is NativeDataset;

    public Hdf5Array Array(string name) =>
        FindArray(name) ?? throw new EvlumeException($"{Path} lacks the data set {name}: export it again, whole.");

    public Hdf5Array? FindArray(string name) => Find(name) is NativeDataset dataset ? Guard(name, () => new Hdf5Array(this, name, dataset)) : null;

    /// <summary>The names in a group; none if it is missing.</summary>
    public string[] Children(string name) =>
        Find(name) is IH5Group group ? Guard(name, () => group.Children().Select(child => child.Name).ToArray()) : [];

    /// <summary>The data set that an object reference points at.</summary>
    public Hdf5Array Follow(string name, NativeObjectReference1 reference) =>
        Guard(name, () => new Hdf5Array(this, name, (NativeDataset)_file.Get(reference)));

    /// <summary>A string attribute; null if it is missing or something else.</summary>
    public string? Text(string owner, string name) => Guard(name, () =>
        Attribute(owner, name) is { Type.Class: H5DataTypeClass.String or H5DataTypeClass.VariableLength } attribute
            ? attribute.Read<string[]>().FirstOrDefault()
            : null);

    public double? Number(string owner, string name) => Numbers(owner, name) is [double only] ? only : null;

    /// <summary>A numeric attribute; empty if it is missing or something else.</summary>
    public double[] Numbers(string owner, string name) => Guard(name, () =>
    {
        if (Attribute(owner, name) is not { Type.Class: H5DataTypeClass.FixedPoint or H5DataTypeClass.FloatingPoint } attribute)
            return [];
        var bytes = attribute.Type.Size switch
        {
            2 => MemoryMarshal.AsBytes(attribute.Read<ushort[]>().AsSpan()),
            4 => MemoryMarshal.AsBytes(attribute.Read<uint[]>().AsSpan()),
            8 => MemoryMarshal.AsBytes(attribute.Read<ulong[]>().AsSpan()),
            _ => attribute.Read<byte[]>(),
        };
        double[] values = new double[bytes.Length / attribute.Type.Size];
        Hdf5Array.TypeOf(attribute.Type)!.Value.Convert<double>(bytes, values);
        return values;
    });

    /// <summary>Runs a call into PureHDF, which reports damage with exceptions of every type, <see cref="Exception"/> among them.</summary>
    public T Guard<T>(string place, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is not EvlumeException)
        {
            throw Unreadable(place, error);
        }
    }

    public EvlumeException Unreadable(string place, Exception error)
    {
        var cause = error.GetBaseException();
        return new($"{Path} cannot be read at {place} ({cause.Message.TrimEnd('.')}): if it is damaged or cut short, copy or export it again.", error);
    }

    public void Dispose()
    {
        _file.Dispose();
        _stream.Dispose();
    }

    private IH5Attribute? Attribute(string owner, string name) =>
        Find(owner) is { } found && found.AttributeExists(name) ? found.Attribute(name) : null;

    private IH5Object? Find(string name) => Guard(name, () =>
    {
        IH5Object? found = _file;
        foreach (string part in name.Split('/', StringSplitOptions.RemoveEmptyEntries))
            found = found is IH5Group group && group.LinkExists(part) ? group.Get(part) : null;
        return found;
    });
}
