using System.Collections;
using System.Globalization;
using System.Reflection;
using PureHDF;
using PureHDF.Filters;
using PureHDF.VOL.Native;

namespace Evlume.IO.Hdf5;

/// <summary>What PureHDF knows of a data set and does not show, though values are wrong without it. Tests cover each.</summary>
internal static class HiddenFacts
{
    private const BindingFlags Any = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;

    public static bool IsBigEndian(this IH5DataType numberType) =>
        numberType.Field("DatatypeMessage")!.Property("BitField").Property("ByteOrder").ToString() != "LittleEndian";

    public static bool IsShuffled(this NativeDataset dataset) =>
        dataset.Field("FilterPipelineMessage")?.Property("FilterDescriptions") is IEnumerable filters
        && filters.Cast<object>().Select(filter => Convert.ToInt32(filter.Property("Identifier"), CultureInfo.InvariantCulture))
            .Contains(ShuffleFilter.Id);

    private static object? Field(this object owner, string typeName) =>
        owner.GetType().GetFields(Any).First(field => field.FieldType.Name == typeName).GetValue(owner);

    private static object Property(this object owner, string name) => owner.GetType().GetProperty(name, Any)!.GetValue(owner)!;
}
