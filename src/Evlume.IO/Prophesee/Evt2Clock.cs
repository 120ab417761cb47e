namespace Evlume.IO.Prophesee;

/// <summary>The words that EVT2 and EVT2.1 share: the upper bits of the time, and triggers.</summary>
internal sealed class Evt2Clock
{
    private const uint TimeHigh = 0x8, ExternalTrigger = 0xA;
    private const long PeriodUs = 1L << 34;

    /// <summary>A step that is within this of a whole period is the counter wrapping; any other is taken as it is.</summary>
    private const long WrapSlackUs = 10_000_000;

    /// <summary>The time to which each word's six low bits are added; negative until the first time word.</summary>
    public long BaseUs { get; private set; } = -1;

    /// <summary>Acts on a word that is not an event.</summary>
    public void Apply(uint word, List<Trigger>? triggers)
    {
        if (word >> 28 == TimeHigh)
        {
            long next = (Math.Max(BaseUs, 0) & -PeriodUs) + ((word & 0x0FFF_FFFFL) << 6);
            if (BaseUs - next > PeriodUs - WrapSlackUs)
                next += PeriodUs;
            else if (next - BaseUs > PeriodUs - WrapSlackUs && next >= PeriodUs)
                next -= PeriodUs;
            BaseUs = next;
        }
        else if (word >> 28 == ExternalTrigger && BaseUs >= 0)
        {
            triggers?.Add(new(BaseUs + (word >> 22 & 0x3F), (int)(word >> 8 & 0x1F), (word & 1) != 0));
        }
    }
}
