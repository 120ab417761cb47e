namespace Evlume.IO.Output;

/// <summary>The folders that this process has made to hold outputs, so that a run which fails can take them away again.</summary>
/// <remarks>They are kept in common because one run's outputs share them, and any of those may be the last to go.</remarks>
internal static class ParentFolders
{
    private static readonly HashSet<string> Made = [];

    /// <summary>Makes the missing folders above a full path.</summary>
    public static void Make(string path)
    {
        lock (Made)
        {
            Made.UnionWith(Above(path).TakeWhile(folder => !Path.Exists(folder)));
            Directory.CreateDirectory(Above(path).First());
        }
    }

    /// <summary>Leaves them for good, since an output in them is whole.</summary>
    public static void Keep(string path)
    {
        lock (Made)
            Made.ExceptWith(Above(path));
    }

    /// <summary>Removes those of them that are empty.</summary>
    public static void Unmake(string path)
    {
        lock (Made)
        {
            try
            {
                foreach (string folder in Above(path).TakeWhile(Made.Contains))
                {
                    Directory.Delete(folder);
                    Made.Remove(folder);
                }
            }
            catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
            {
                // Something else is in it, so it stays.
            }
        }
    }

    private static IEnumerable<string> Above(string path)
    {
        for (string? folder = Path.GetDirectoryName(path); folder is not null; folder = Path.GetDirectoryName(folder))
            yield return folder;
    }
}
