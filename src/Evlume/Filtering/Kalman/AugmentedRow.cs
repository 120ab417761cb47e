using System.Runtime.CompilerServices;
using Evlume.Planes;

namespace Evlume.Filtering.Kalman;

/// <summary>One row of the augmented frame L^A during a phase.</summary>
internal readonly ref struct AugmentedRow(AugmentedInterval earlier, AugmentedInterval later, int y, bool blends, float blendRate)
{
    private readonly Row _earlierLevel = earlier.Level[y], _earlierDrift = earlier.Drift[y];
    private readonly Row _level = later.Level[y], _drift = later.Drift[y];

    /// <summary>L^A at times no earlier than each pixel's latest event.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Wide At(int x, Wide seconds)
    {
        Wide value = Wide.MultiplyAdd(_drift[x], seconds, _level[x]);
        return blends
            ? Wide.Lerp(Wide.MultiplyAdd(_earlierDrift[x], seconds, _earlierLevel[x]), value, seconds * blendRate)
            : value;
    }
}
