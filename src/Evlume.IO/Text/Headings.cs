namespace Evlume.IO.Text;

/// <summary>The names that people give to columns and files.</summary>
internal static class Headings
{
    /// <summary>The runs of letters in lower case, also divided where a capital follows a small letter.</summary>
    public static IEnumerable<string> Words(string? name)
    {
        for (int start = 0, end = 0; name is not null && start < name.Length; start = end)
        {
            while (start < name.Length && !char.IsLetter(name[start]))
                start++;
            for (end = start + 1; end < name.Length && char.IsLetter(name[end]); end++)
            {
                if (char.IsUpper(name[end]) && char.IsLower(name[end - 1]))
                    break;
            }
            if (start < name.Length)
                yield return name[start..end].ToLowerInvariant();
        }
    }
}
