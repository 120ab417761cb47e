using System.Runtime.InteropServices;
using Evlume.IO.Binary;
using Evlume.IO.Detection;
using Evlume.IO.Hdf5.Filters;
using Evlume.IO.Tables;
using PureHDF;
using PureHDF.Filters;
using PureHDF.VOL.Native;

namespace Evlume.IO.Hdf5;

/// <summary>An open HDF5 file, for one thread. Whatever PureHDF throws leaves it as an <see cref="EvlumeException"/>.</summary>
internal sealed class Hdf5Input : IDisposable
{
    private readonly BufferedStream _stream;
    private readonly NativeFile _file;

    static Hdf5Input()
    {
        foreach (var filter in DecodingFilter.All)
            H5Filter.Register(filter);
    }

    public Hdf5Input(string path)
    {
        Path = path;

        // Handed a FileStream, PureHDF makes a system call for every field that it reads.
        _stream = new(ByteSource.OpenFile(path), 1 << 13);
        try
        {
            _file = Guard("its header", () => H5File.Open(_stream, leaveOpen: true));
            IsCut = Guard("its header", () => DeclaredLength(Probe.Of(path).Head)) > _stream.Length;
        }
        catch
        {
            _stream.Dispose();
            throw;
        }
    }

    public static ReadOnlySpan<byte> Signature => [0x89, (byte)'H', (byte)'D', (byte)'F', 0x0D, 0x0A, 0x1A, 0x0A];

    public string Path { get; }

    /// <summary>True when the file is shorter than its header says.</summary>
    public bool IsCut { get; }

    /// <summary>Where the signature is: at the start, or after a user block of 512 bytes or a power of two more.</summary>
    public static int? FindSuperblock(ReadOnlySpan<byte> head)
    {
        for (int at = 0; at < head.Length; at = Math.Max(512, 2 * at))
        {
            if (head[at..].StartsWith(Signature))
                return at;
        }
        return null;
    }

    public bool IsGroup(string name) => Find(name) is IH5Group;

    /// <summary>Whether there is a group or data set of a name.</summary>
    public bool Has(string name) => Find(name) is not null;

    public Hdf5Array Array(string name, int rowAxis = 0) =>
        FindArray(name, rowAxis) ?? throw new EvlumeException($"{Path} lacks the data set {name}: export it again, whole.");

    public Hdf5Array? FindArray(string name, int rowAxis = 0) =>
        Find(name) is NativeDataset dataset ? Guard(name, () => new Hdf5Array(this, name, dataset, rowAxis)) : null;

    /// <summary>The names in a group; none if it is missing.</summary>
    public string[] Children(string name) =>
        Find(name) is IH5Group group ? Guard(name, () => group.Children().Select(child => child.Name).ToArray()) : [];

    /// <summary>The data set that an object reference points at.</summary>
    public Hdf5Array Follow(string name, NativeObjectReference1 reference) =>
        Guard(name, () => new Hdf5Array(this, name, (NativeDataset)_file.Get(reference), rowAxis: 0));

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
        new NumberRun(bytes.ToArray(), Hdf5Array.TypeOf(attribute.Type)!.Value).CopyTo<double>(values);
        return values;
    });

    /// <summary>
    /// Runs a call into PureHDF, which reports damage with exceptions of every type, <see cref="Exception"/> among them.
    /// </summary>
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
        const string Cure = "copy it again or, if it is whole, rewrite it with `h5repack -f GZIP=1`";
        return new($"{Path} cannot be read at {place} ({cause.Message.TrimEnd('.')}): {Cure}.", error);
    }

    public void Dispose()
    {
        _file.Dispose();
        _stream.Dispose();
    }

    private static long DeclaredLength(ReadOnlyMemory<byte> head)
    {
        if (FindSuperblock(head.Span) is not { } start)
            return 0;
        var superblock = new FieldReader(head[start..]);
        int version = superblock.Rest.Span[8], addressBytes = superblock.Rest.Span[version < 2 ? 13 : 9];
        superblock.Take((version < 2 ? 24 + 4 * version : 12) + 2 * addressBytes);
        return addressBytes == sizeof(long) ? superblock.Read<long>() : 0;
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
