namespace Evlume;

/// <summary>Checks parameters where they enter the library.</summary>
internal static class Bounds
{
    /// <summary>Refuses a value outside a range, or not a number. Null passes.</summary>
    public static void Require(string what, double? value, double least, double greatest)
    {
        if (value is { } given && !(given >= least && given <= greatest))
        {
            throw new EvlumeException(
                FormattableString.Invariant($"{what} is {given}, but must lie between {least} and {greatest}."));
        }
    }
}
