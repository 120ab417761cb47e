using Evlume.IO.Detection;
using Evlume.IO.Tables;

namespace Evlume.IO.Mat;

/// <summary>Where an array of numbers is in a MAT file.</summary>
/// <param name="Name">Its variable and fields, such as <c>matlabdata.data.polarity.x</c>.</param>
/// <param name="Shape">As MATLAB shows it: the first axis varies fastest.</param>
/// <param name="Class">Its type in MATLAB, which may be wider than the one that it is stored in.</param>
internal abstract record MatArray(string Name, long[] Shape, NumberType Class)
{
    public long Length => Shape.Aggregate(1L, (product, length) => product * length);
}

/// <summary>The numeric arrays of a MAT file of either version, and one cursor over their values, for one thread.</summary>
internal abstract class MatFile(string path) : IDisposable
{
    private const int VersionAt = 124, HeaderBytes = 128;

    public string Path => path;

    /// <summary>The version, as MATLAB's users know it.</summary>
    public abstract string Version { get; }

    /// <summary>True when the end of the file is missing.</summary>
    public abstract bool IsCut { get; }

    /// <summary>The dotted names of the variables, and of the fields of at least the top-level structs.</summary>
    public abstract IEnumerable<string> Names { get; }

    public static bool Recognises(Probe probe) => probe.StartsWith("MATLAB"u8) && probe.Head.Length >= HeaderBytes
        && probe.Head.Span[VersionAt..HeaderBytes] is [0, 1 or 2, (byte)'I', (byte)'M'] or [1 or 2, 0, (byte)'M', (byte)'I'];

    public static MatFile Open(string path)
    {
        var probe = Probe.Of(path);
        if (!Recognises(probe))
            throw new EvlumeException($"{path} is not a MAT file of version 5 to 7.3: save it again from MATLAB.");
        var version = probe.Head.Span[VersionAt..HeaderBytes];
        return version[..2].Contains((byte)2)
            ? new Mat73File(path)
            : new Mat5File(path, HeaderBytes, isBigEndian: version[2] == 'M');
    }

    /// <summary>Another cursor over the same file, for which the same arrays hold.</summary>
    public abstract MatFile Reopen();

    /// <summary>A numeric array by its dotted name; null if it is missing, empty or something else.</summary>
    public abstract MatArray? Find(string name);

    /// <summary>The numeric arrays in a cell array, with null for each cell that holds anything else.</summary>
    public abstract IReadOnlyList<MatArray?> Cells(string name);

    /// <summary>A table of one matrix, whose rows are along an axis.</summary>
    public abstract INumericTable Table(MatArray matrix, int rowAxis);

    /// <summary>A table of vectors of one length.</summary>
    public abstract INumericTable Table(IReadOnlyList<MatArray> vectors);

    /// <summary>All the numbers of an array, or those at one index of its last axis.</summary>
    public T[] Read<T>(MatArray array, long? slice = null) where T : unmanaged, System.Numerics.INumberBase<T>
    {
        long count = slice is null ? array.Length : array.Length / array.Shape[^1];
        if (count > Limits.PacketBytes / sizeof(double))
            throw Invalid(array,
                $"has {count} numbers in one piece, past the limit of {Limits.PacketBytes / sizeof(double)}: make it smaller");
        var stored = ReadRun(array, slice, (int)count);
        var values = new T[count];
        stored.CopyTo<T>(values);
        return values;
    }

    /// <summary>A small array's numbers; none if it is missing.</summary>
    public double[] Numbers(string name) => Find(name) is { } array ? Read<double>(array) : [];

    public EvlumeException Invalid(MatArray array, string fault) => new($"{array.Name} in {path} {fault}.");

    public abstract void Dispose();

    protected abstract NumberRun ReadRun(MatArray array, long? slice, int count);
}
