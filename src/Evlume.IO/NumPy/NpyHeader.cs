using System.Buffers.Binary;
using System.Globalization;
using System.Text;
using Evlume.IO.Tables;

namespace Evlume.IO.NumPy;

/// <summary>One number of an array's item.</summary>
/// <param name="Name">The field's name; null in a plain array.</param>
/// <param name="Type">How it is stored.</param>
/// <param name="Offset">Its place in the item, in bytes.</param>
internal sealed record NpyField(string? Name, NumberType Type, int Offset);

/// <summary>What a .npy file says of its array.</summary>
/// <param name="Shape">The length of each dimension; empty for a single value.</param>
/// <param name="Fields">The numbers of an item. Text, padding and other fields are left out.</param>
/// <param name="ItemSize">The bytes of an item.</param>
/// <param name="FortranOrder">True when the first index varies fastest.</param>
/// <param name="DataStart">The offset of the first item.</param>
internal sealed record NpyHeader(
    IReadOnlyList<long> Shape, IReadOnlyList<NpyField> Fields, int ItemSize, bool FortranOrder, long DataStart)
{
    private const int LongestHeader = 1 << 16;

    public static ReadOnlySpan<byte> Magic => [0x93, (byte)'N', (byte)'U', (byte)'M', (byte)'P', (byte)'Y'];

    public long Items => Shape.Aggregate(1L, (product, length) => product * length);

    /// <summary>The type of a plain array's numbers; null for records or text.</summary>
    public NumberType? Type => Fields is [{ Name: null } plain] ? plain.Type : null;

    public static NpyHeader Read(ByteSource source)
    {
        using var cursor = new ByteCursor(source);
        var lead = source.Length >= 12 ? cursor.Read(0, 12).Span : default;
        if (!lead.StartsWith(Magic))
            throw new EvlumeException($"{source.Name} is not a NumPy array: save it with numpy.save.");
        int version = lead[6], start = version == 1 ? 10 : 12;
        if (version is < 1 or > 3)
            throw new EvlumeException($"{source.Name} is in version {version} of the .npy format, and Evlume reads 1 to 3.");
        long length = version == 1
            ? BinaryPrimitives.ReadUInt16LittleEndian(lead[8..])
            : BinaryPrimitives.ReadUInt32LittleEndian(lead[8..]);
        try
        {
            if (length > LongestHeader)
                throw new FormatException("It is too long.");
            string text = (version == 3 ? Encoding.UTF8 : Encoding.Latin1).GetString(cursor.Read(start, (int)length).Span);
            return Parse(text, start + length, source.Name);
        }
        catch (Exception failure) when (failure is FormatException or OverflowException)
        {
            throw new EvlumeException($"{source.Name} has a damaged .npy header: save the array again.", failure);
        }
    }

    private static NpyHeader Parse(string text, long dataStart, string name)
    {
        if (PythonLiteral.Parse(text) is not Dictionary<string, object> entries
            || !entries.TryGetValue("descr", out object? description))
            throw new FormatException("It has no type.");
        long[] shape = Lengths(entries.GetValueOrDefault("shape"));
        List<NpyField> fields = [];
        int size = AddFields(description, null, 0, fields, name);
        if (shape.Aggregate((long)Math.Max(size, 1), (bytes, length) => checked(bytes * Math.Max(length, 1))) > 1L << 60)
            throw new FormatException("Its shape is too large.");
        return new(shape, fields, size, entries.GetValueOrDefault("fortran_order") is true, dataStart);
    }

    private static long[] Lengths(object? shape) =>
        shape is List<object> lengths && lengths.All(length => length is long) ? [.. lengths.Cast<long>()]
            : throw new FormatException("It has no shape.");

    // Returns the bytes that the described item takes.
    private static int AddFields(object description, string? field, int offset, List<NpyField> fields, string name)
    {
        if (description is string code)
            return AddNumber(code, field, offset, fields, name);
        int size = 0;
        foreach (object entry in description as List<object> ?? throw new FormatException("A type is missing."))
        {
            if (entry is not List<object> { Count: 2 or 3 } parts)
                throw new FormatException("A field is malformed.");
            string label = parts[0] as string ?? (parts[0] as List<object>)?.LastOrDefault() as string ?? "";
            long repeats = parts.Count == 3 ? Lengths(parts[2]).Aggregate(1L, (product, length) => checked(product * length)) : 1;
            size = checked(
                (int)(size + repeats * AddFields(parts[1], label, checked(offset + size), repeats == 1 ? fields : [], name)));
        }
        return size;
    }

    private static int AddNumber(string code, string? field, int offset, List<NpyField> fields, string name)
    {
        string bare = code.TrimStart('<', '>', '|', '=');
        if (bare.StartsWith('O'))
            throw new EvlumeException($"{name} holds pickled Python objects, which Evlume does not run: save plain numeric arrays.");
        if (bare.Length < 2)
            throw new FormatException("A type has no size.");
        int size = int.Parse(bare[1..].Split('[')[0], NumberStyles.None, CultureInfo.InvariantCulture);
        NumberKind? kind =
            bare[0] switch { 'i' => NumberKind.Signed, 'u' or 'b' => NumberKind.Unsigned, 'f' => NumberKind.Float, _ => null };
        if (kind is not null && new NumberType(kind.Value, size, code[0] == '>') is { IsSupported: true } type)
            fields.Add(new(field, type, offset));
        return bare[0] == 'U' ? checked(4 * size) : size;
    }
}
