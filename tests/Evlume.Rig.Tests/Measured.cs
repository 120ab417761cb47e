namespace Evlume.Rig.Tests;

/// <summary>
/// Bounds on the figures that docs/rigs.md quotes. Each is printed, so that a run with live output gives them afresh.
/// </summary>
internal static class Measured
{
    public static void AtMost(double limit, double value, string what)
    {
        TestContext.Current.TestOutputHelper?.WriteLine($"{what}: {value:0.####} (limit {limit})");
        Assert.True(value <= limit, $"{what} is {value}, over the limit of {limit}.");
    }
}
