using Evlume.IO.Tables;
using PureHDF;

namespace Evlume.IO.Hdf5.Layouts;

/// <summary>A place in a file that holds one camera's events.</summary>
/// <param name="Name">The group or data set, such as /davis/left/events.</param>
/// <param name="Open">Makes a table of it.</param>
internal sealed record EventPlace(string Name, Func<Hdf5Table> Open);

/// <summary>Finds events by the names and shapes of data sets, wherever a layout puts them.</summary>
internal static class EventSearch
{
    private const int Deepest = 3, MostGroups = 256;

    /// <summary>Groups that hold a data set for every frame, and never events.</summary>
    private static readonly string[] Skipped = ["image", "frame", "flow", "voxel", "depth"];

    public static List<EventPlace> In(Hdf5Input file)
    {
        var places = new List<EventPlace>();
        var groups = new Queue<(string Name, int Depth)>([("", 0)]);
        for (int visited = 0; visited < MostGroups && groups.TryDequeue(out var group); visited++)
        {
            var vectors = new List<string>();
            foreach (string child in file.Children(group.Name).Where(name => name != "" && !Skipped.Any(name.StartsWith)))
            {
                string name = $"{group.Name}/{child}";
                if (file.FindArray(name) is not { } array)
                {
                    if (group.Depth < Deepest)
                        groups.Enqueue((name, group.Depth + 1));
                }
                else if (RowAxisOfEvents(array) is { } rowAxis)
                {
                    places.Add(new(name, () => Hdf5Table.Of(file, name, rowAxis)));
                }
                else if (array.Shape.Length > 0 && ColumnRoles.RoleOf(child) is not null
                    && !child.Contains("offset", StringComparison.Ordinal))
                {
                    vectors.Add(child);
                }
            }
            var columns = vectors.ConvertAll(child => $"{group.Name}/{child}");
            if (ColumnRoles.ByName(vectors) is not null)
                places.Add(new(group.Name == "" ? "/" : group.Name, () => Hdf5Table.OfVectors(file, columns)));
        }
        return places;
    }

    private static int? RowAxisOfEvents(Hdf5Array array)
    {
        if (array.ItemType.Class == H5DataTypeClass.Compound)
            return ColumnRoles.ByName(array.ItemType.Compound.Members.Select(member => member.Name)) is null ? null : 0;
        bool isNamed = Path.GetFileName(array.Name).Contains("event", StringComparison.OrdinalIgnoreCase);
        return !isNamed ? null : array.Shape switch { [_, 4 or 5] => 0, [4, _] => 1, _ => null };
    }
}
