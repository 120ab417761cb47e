using Evlume.IO.Hdf5;
using Evlume.IO.Tables;
using PureHDF;
using PureHDF.VOL.Native;

namespace Evlume.IO.Mat;

/// <summary>Version 7.3: HDF5 in which a struct is a group, a cell array holds references, and the axes are reversed.</summary>
internal sealed class Mat73File(string path) : MatFile(path)
{
    private readonly Hdf5Input _file = new(path);
    private (Stored Array, Hdf5Array Dataset)? _open;

    public override string Version => "7.3";

    public override bool IsCut => _file.IsCut;

    public override IEnumerable<string> Names => _file.Children("/").Where(name => !name.StartsWith('#'))
        .SelectMany(name => _file.IsGroup(name) ? _file.Children(name).Select(member => $"{name}.{member}") : [name]);

    public override MatFile Reopen() => new Mat73File(Path);

    public override MatArray? Find(string name)
    {
        if (_file.FindArray(Dataset(name)) is not { } array || _file.Number(array.Name, "MATLAB_empty") == 1)
            return null;
        return _file.Text(array.Name, "MATLAB_class") == "char" ? null : Describe(name, array, reference: null);
    }

    public override IReadOnlyList<MatArray?> Cells(string name) =>
        _file.FindArray(Dataset(name)) is { ItemType.Class: H5DataTypeClass.Reference } cells
            ? [.. cells.ReadReferences().Select(reference => Describe(name, _file.Follow(name, reference), reference))]
            : [];

    public override INumericTable Table(MatArray matrix, int rowAxis) => Hdf5Table.Of(_file, Dataset(matrix.Name), 1 - rowAxis);

    public override INumericTable Table(IReadOnlyList<MatArray> vectors) =>
        Hdf5Table.OfVectors(_file, vectors.Select(vector => Dataset(vector.Name)));

    public override void Dispose() => _file.Dispose();

    protected override NumberRun ReadRun(MatArray array, long? slice, int count)
    {
        // Slices of one array share chunks, which its data set caches.
        if (_open is not { } open || !ReferenceEquals(open.Array, array))
        {
            var stored = (Stored)array;
            _open = open =
                (stored, stored.Reference is { } cell ? _file.Follow(array.Name, cell) : _file.Array(Dataset(array.Name)));
        }
        return slice is { } index ? open.Dataset.ReadRows(index, 1) : open.Dataset.ReadWhole();
    }

    private static string Dataset(string name) => name.Replace('.', '/');

    /// <summary>An empty cell is a list of its dimensions, and so has one axis where MATLAB's arrays have at least two.</summary>
    private static Stored? Describe(string name, Hdf5Array array, NativeObjectReference1? reference) =>
        array.Length > 0 && (reference is null || array.Shape.Length > 1) && Hdf5Array.TypeOf(array.ItemType) is { } type
            ? new(name, [.. Enumerable.Reverse(array.Shape)], type, reference)
            : null;

    private sealed record Stored(string Name, long[] Shape, NumberType Class, NativeObjectReference1? Reference)
        : MatArray(Name, Shape, Class);
}
