using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Evlume.IO.Normalising;

/// <summary>The two tests that every batch of a clean recording passes, with each event's 16 bytes taken as one vector.</summary>
internal static class EventChecks
{
    /// <summary>True when no time is earlier than the one before it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool AreInOrder(ReadOnlySpan<Event> events)
    {
        ref long first = ref Unsafe.As<Event, long>(ref MemoryMarshal.GetReference(events));
        var falls = Vector256<long>.Zero;
        int i = 0;
        for (; i + 2 < events.Length; i += 2)
        {
            falls |= Vector256.GreaterThan(
                Vector256.LoadUnsafe(ref first, (nuint)(2 * i)), Vector256.LoadUnsafe(ref first, (nuint)(2 * i + 2)));
        }
        bool lastFalls = i + 1 < events.Length && events[i].TimeUs > events[i + 1].TimeUs;
        return (falls[0] | falls[2]) == 0 && !lastFalls;
    }

    /// <summary>True when every event lies within a sensor.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool AreInside(ReadOnlySpan<Event> events, int width, int height)
    {
        const int Words = 8, X = 4, Y = 5;
        if (events.IsEmpty)
            return true;
        ref ushort first = ref Unsafe.As<Event, ushort>(ref MemoryMarshal.GetReference(events));
        var pairs = Vector256<ushort>.Zero;
        for (int i = 0; i + 1 < events.Length; i += 2)
            pairs = Vector256.Max(pairs, Vector256.LoadUnsafe(ref first, (nuint)(Words * i)));
        var greatest = Vector128.Max(pairs.GetLower(), pairs.GetUpper());
        return Math.Max(greatest[X], events[^1].X) < width && Math.Max(greatest[Y], events[^1].Y) < height;
    }
}
