using Evlume.IO.Tables;

namespace Evlume.IO.Mat;

/// <summary>An array whose numbers lie in a row among a variable's plain bytes.</summary>
internal sealed record Mat5Array(string Name, long[] Shape, NumberType Class, ByteSource Source, long Start, NumberType Stored)
    : MatArray(Name, Shape, Class);

/// <summary>Version 5, which MATLAB also writes for -v6 and -v7: one variable after another, each perhaps a zlib stream.</summary>
internal sealed class Mat5File : MatFile
{
    private readonly Mat5Index _index;
    private (ByteSource Source, ByteCursor Cursor)? _open;

    public Mat5File(string path, long firstVariable, bool isBigEndian)
        : this(path, new Mat5Index(path, firstVariable, isBigEndian))
    {
    }

    private Mat5File(string path, Mat5Index index)
        : base(path) => _index = index;

    public override string Version => "5";

    public override bool IsCut => _index.IsCut;

    public override IEnumerable<string> Names => _index.Arrays.Keys;

    public override MatFile Reopen() => new Mat5File(Path, _index);

    public override MatArray? Find(string name) => _index.Arrays.GetValueOrDefault(name);

    public override IReadOnlyList<MatArray?> Cells(string name) => _index.Cells.GetValueOrDefault(name, []);

    public override INumericTable Table(MatArray matrix, int rowAxis)
    {
        var (_, shape, _, source, start, type) = (Mat5Array)matrix;
        var (rows, count) = (shape[rowAxis], (int)shape[1 - rowAxis]);
        var columns = Enumerable.Range(0, count).Select(i => rowAxis == 0
            ? new StoredColumn(null, source, type, start + i * rows * type.Size, type.Size)
            : new StoredColumn(null, source, type, start, count * type.Size, i * type.Size));
        return new StoredTable(Path, [.. columns], rows);
    }

    public override INumericTable Table(IReadOnlyList<MatArray> vectors)
    {
        if (vectors.FirstOrDefault(vector => vector.Length != vectors[0].Length) is { } other)
            throw Invalid(
                other, $"has {other.Length} numbers, but {vectors[0].Name} has {vectors[0].Length}: export it again, whole");
        var columns = vectors.Cast<Mat5Array>()
            .Select(vector =>
                new StoredColumn(vector.Name.Split('.')[^1], vector.Source, vector.Stored, vector.Start, vector.Stored.Size));
        return new StoredTable(Path, [.. columns], vectors[0].Length);
    }

    public override void Dispose() => _open?.Cursor.Dispose();

    protected override NumberRun ReadRun(MatArray array, long? slice, int count)
    {
        // The cells of one variable share its stream, which is decompressed once if they are read in order.
        var (_, _, _, source, start, type) = (Mat5Array)array;
        if (_open is not { } open || !ReferenceEquals(open.Source, source))
        {
            _open?.Cursor.Dispose();
            _open = open = (source, new(source));
        }
        return new(open.Cursor.Read(start + (slice ?? 0) * count * type.Size, count * type.Size), type);
    }
}
