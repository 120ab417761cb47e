using System.IO.Compression;
using System.Text;
using Evlume.IO.Binary;
using Evlume.IO.Tables;

namespace Evlume.IO.Mat;

/// <summary>Where a version 5 file's numeric arrays are, found without keeping any of their numbers.</summary>
internal sealed class Mat5Index
{
    private const int MatrixElement = 14, CompressedElement = 15;
    private const int CellClass = 1, StructClass = 2, IsComplex = 0x800;
    private const int Deepest = 8, MostMatrices = 1 << 20, LongestDescription = 1 << 16;

    /// <summary>What deflate cannot exceed, so a variable that claims more is damaged.</summary>
    private const int LargestExpansion = 1040;

    private readonly bool _isBigEndian;
    private int _matrices;

    public Mat5Index(string path, long firstVariable, bool isBigEndian)
    {
        _isBigEndian = isBigEndian;
        var file = ByteSource.OfFile(path);
        using var input = ByteWindow.Open(path, firstVariable);
        while (!IsCut && input.Position < file.Length)
        {
            long start = input.Position;
            try
            {
                IsCut = !TryAddVariable(input, file);
            }
            catch (Exception error) when (error is InvalidDataException or IOException)
            {
                throw Damage.At(path, $"the variable at byte {start}", error.Message, error);
            }
        }
    }

    /// <summary>The arrays in variables and in single structs, by dotted name.</summary>
    public Dictionary<string, Mat5Array> Arrays { get; } = [];

    public Dictionary<string, List<MatArray?>> Cells { get; } = [];

    public bool IsCut { get; }

    private static NumberType? ClassType(int code) => code switch
    {
        6 => new(NumberKind.Float, 8),
        7 => new(NumberKind.Float, 4),
        >= 8 and <= 15 => new(code % 2 == 0 ? NumberKind.Signed : NumberKind.Unsigned, 1 << ((code - 8) / 2)),
        _ => null,
    };

    private NumberType? ElementType(int code) => code switch
    {
        >= 1 and <= 6 => new(code % 2 == 1 ? NumberKind.Signed : NumberKind.Unsigned, 1 << ((code - 1) / 2), _isBigEndian),
        7 or 9 => new(NumberKind.Float, code == 7 ? 4 : 8, _isBigEndian),
        12 or 13 => new(code == 12 ? NumberKind.Signed : NumberKind.Unsigned, 8, _isBigEndian),
        _ => null,
    };

    private bool TryAddVariable(ByteWindow input, ByteSource file)
    {
        if (input.Peek(8).Length < 8)
            return false;
        var tag = ReadTag(input);
        long start = input.Position, end = start + tag.Bytes;
        if (end > file.Length || tag.Type == 0)
            return false;
        if (tag.Type == MatrixElement)
        {
            AddMatrix(input, file, end, name: null, depth: 0);
        }
        else if (tag.Type == CompressedElement)
        {
            var source = new ByteSource(file.Name, LargestExpansion * tag.Bytes, CanSeek: false, () => Inflate(file, start));
            using var plain = new ByteWindow(source.Open());
            var inner = ReadTag(plain);
            if (inner.Type == MatrixElement)
                AddMatrix(plain, source, Math.Min(plain.Position + inner.Bytes, source.Length), name: null, depth: 0);
        }
        input.Seek(tag.Type == CompressedElement ? end : tag.End);
        return true;
    }

    private static ZLibStream Inflate(ByteSource file, long start)
    {
        var stream = file.Open();
        stream.Position = start;
        return new(stream, CompressionMode.Decompress);
    }

    /// <summary>Notes what a matrix holds, and returns it if that is numbers. It stops wherever it has learnt enough.</summary>
    /// <param name="input">Just past the matrix's tag.</param>
    /// <param name="source">The bytes that the input walks.</param>
    /// <param name="end">Where the matrix ends.</param>
    /// <param name="name">Null for a variable, which holds its own.</param>
    /// <param name="depth">How many structs enclose it; negative inside a cell, where nothing has a name to be found by.</param>
    private Mat5Array? AddMatrix(ByteWindow input, ByteSource source, long end, string? name, int depth)
    {
        if (++_matrices > MostMatrices)
            throw new InvalidDataException($"it has over {MostMatrices} arrays, past the limit");
        if (input.Position >= end)
            return null;
        int flags = ReadSmall(input).Read<int>(), kind = flags & 0xFF;
        if (kind is not (CellClass or StructClass) && ClassType(kind) is null)
            return null;
        var dimensions = ReadSmall(input);
        long[] shape = new long[dimensions.Rest.Length / sizeof(int)];
        for (int axis = 0; axis < shape.Length; axis++)
            shape[axis] = dimensions.Read<uint>();
        double length = shape.Aggregate(1.0, (product, side) => product * side);
        string ownName = Text(ReadSmall(input).Rest.Span);
        name ??= ownName;

        if (ClassType(kind) is { } type && length > 0 && (flags & IsComplex) == 0)
        {
            var data = ReadTag(input);
            if (shape.Length < 2 || ElementType(data.Type) is not { } stored || data.Bytes != length * stored.Size
                || input.Position + data.Bytes > end)
                throw new InvalidDataException($"{name} does not hold as many numbers as its shape says");
            var array = new Mat5Array(name, shape, type, source, input.Position, stored);
            return depth < 0 ? array : Arrays[name] = array;
        }
        if (kind == CellClass && depth >= 0)
        {
            var cells = Cells[name] = [];
            while (cells.Count < length)
                cells.Add(AddMember(input, source, end, name, depth: -1));
        }
        else if (kind == StructClass && length == 1 && depth is >= 0 and < Deepest)
        {
            int slot = ReadSmall(input).Read<int>();
            foreach (byte[] field in ReadSmall(input).Rest.ToArray().Chunk(Math.Max(slot, 1)))
                AddMember(input, source, end, $"{name}.{Text(field)}", depth + 1);
        }
        return null;
    }

    private Mat5Array? AddMember(ByteWindow input, ByteSource source, long end, string name, int depth)
    {
        var tag = ReadTag(input);
        if (tag.Type != MatrixElement || input.Position + tag.Bytes > end)
            throw new InvalidDataException($"{name} does not fit in what holds it");
        var array = AddMatrix(input, source, input.Position + tag.Bytes, name, depth);
        SkipTo(input, tag.End);
        return array;
    }

    private static string Text(ReadOnlySpan<byte> padded) => Encoding.UTF8.GetString(padded.TrimEnd((byte)0));

    private static void SkipTo(ByteWindow input, long position)
    {
        if (position < input.Position || !input.Skip(position - input.Position))
            throw new InvalidDataException("an element overruns what holds it");
    }

    /// <summary>Takes a whole element that describes a matrix.</summary>
    private FieldReader ReadSmall(ByteWindow input)
    {
        var tag = ReadTag(input);
        if (tag.Bytes > LongestDescription || !input.TryTake((int)(tag.End - input.Position), out var padded))
            throw new InvalidDataException("a matrix's description is too long or cut short");
        return new(padded[..(int)tag.Bytes], _isBigEndian);
    }

    /// <summary>Takes a tag, and leaves the input at its data. The end is past the padding.</summary>
    private (int Type, long Bytes, long End) ReadTag(ByteWindow input)
    {
        var words = new FieldReader(input.Peek(8), _isBigEndian);
        var (first, second) = (words.Read<uint>(), words.Read<uint>());

        // Up to four bytes of data can share the tag's eight.
        bool isSmall = first > ushort.MaxValue;
        long bytes = isSmall ? Math.Min(first >> 16, 4) : second;
        input.Skip(isSmall ? 4 : 8);
        return ((ushort)first, bytes, input.Position + (isSmall ? 4 : bytes + (-bytes & 7)));
    }
}
