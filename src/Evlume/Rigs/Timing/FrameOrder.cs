namespace Evlume.Rigs;

/// <summary>Stamps for frames that have only an order, because their own were made up from a nominal rate.</summary>
internal sealed class FrameOrder
{
    // The gain in likeness that it takes to believe in a dropped frame.
    private const double DropPenalty = 0.25;

    // Past these, the search for dropped frames would take more than about 150 MB or a minute.
    private const int LongestDrop = 4, MostSlots = 10_000, MostStates = 5_000_000;

    private readonly FrameActivity _frames;
    private readonly long _exposureUs;

    // When a frame may have been taken, on the events' clock.
    private readonly List<long> _slotsUs;

    public FrameOrder(FrameActivity frames, PulseTrain train)
    {
        (_frames, _exposureUs) = (frames, frames.Timings[0].LengthUs ?? train.WidthUs ?? 0);
        _slotsUs = Slots(train);
        while (_slotsUs.Count < frames.Timings.Length)
            _slotsUs.Add(_slotsUs[^1] + train.PeriodUs);
    }

    /// <summary>
    /// True when the stamps are too even to be sure that a camera made them, and the pulses could stand in for them.
    /// </summary>
    public static bool Applies(FrameActivity frames, PulseTrain train)
    {
        long periodUs = frames.PeriodUs;
        return 2 * train.StartsUs.Length > frames.Timings.Length
            && frames.Timings.Zip(frames.Timings.Skip(1))
                .All(pair => Math.Abs(pair.Second.TimeUs - pair.First.TimeUs - periodUs) <= 2);
    }

    /// <summary>One frame to each pulse.</summary>
    public FrameActivity InTurn() => Restamped([.. Enumerable.Range(0, _frames.Timings.Length)]);

    /// <summary>
    /// Gives each frame the pulse at which the events show what it shows, which leaves out those of dropped frames.
    /// </summary>
    /// <param name="compare">Compares the frames with the events between some instants.</param>
    public FrameActivity WithDrops(Func<long[], IntervalLikeness> compare)
    {
        int count = _frames.Timings.Length, spare = _slotsUs.Count - count;
        return spare == 0 || _slotsUs.Count > MostSlots || (long)count * spare > MostStates
            ? InTurn()
            : Restamped(Likeliest(spare, compare([.. _slotsUs.Select(startUs => startUs + _exposureUs / 2)])));
    }

    /// <summary>The pulses' starts. If they are regular, strays are taken out and lost ones put back.</summary>
    private static List<long> Slots(PulseTrain train)
    {
        var (starts, periodUs) = (train.StartsUs, train.PeriodUs);
        int regular = starts.Zip(starts.Skip(1)).Count(pair => Math.Abs(pair.Second - pair.First - periodUs) < periodUs / 10);
        if (regular < 0.7 * starts.Length)
            return [.. starts];
        List<long> slots = [starts[0]];
        for (int i = 1; i < starts.Length; i++)
        {
            if (i + 1 < starts.Length && starts[i + 1] - slots[^1] < 1.2 * periodUs)
                continue;
            while (starts[i] - slots[^1] > 1.8 * periodUs && starts[i] - slots[^1] < (LongestDrop + 1.5) * periodUs)
                slots.Add(slots[^1] + periodUs);
            slots.Add(starts[i]);
        }
        return slots;
    }

    /// <summary>
    /// Each frame's slot, by Viterbi's algorithm. A frame's state is how many slots have been left unused before it.
    /// </summary>
    private int[] Likeliest(int spare, IntervalLikeness likeness)
    {
        var slots = new int[_frames.Timings.Length];
        var drops = new byte[slots.Length, spare + 1];
        var costs = new double[spare + 1];
        for (int frame = 1; frame < slots.Length; frame++)
        {
            // Downwards, so that the costs which are read still belong to the frame before.
            for (int unused = spare; unused >= 0; unused--)
            {
                double best = double.MaxValue;
                for (byte dropped = 0; dropped <= Math.Min(unused, LongestDrop); dropped++)
                {
                    int slot = frame + unused;
                    double before = costs[unused - dropped] + (dropped > 0 ? DropPenalty : 0);
                    double cost = before - likeness.Of(frame, slot - 1 - dropped, slot);
                    if (cost < best)
                        (best, drops[frame, unused]) = (cost, dropped);
                }
                costs[unused] = best;
            }
        }
        for (int frame = slots.Length - 1, unused = Array.IndexOf(costs, costs.Min()); frame >= 0; unused -= drops[frame--, unused])
            slots[frame] = frame + unused;
        return slots;
    }

    private FrameActivity Restamped(int[] slots) => _frames with
    {
        Timings = [.. _frames.Timings.Select(
            (timing, i) => timing with { TimeUs = _frames.Timings[0].TimeUs + _slotsUs[slots[i]] - _slotsUs[slots[0]] })],
    };
}
