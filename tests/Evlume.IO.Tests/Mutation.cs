using System.Buffers.Binary;

namespace Evlume.IO.Tests;

/// <summary>Damages a file in seeded ways, and requires that reading it ends in a result or a clear error.</summary>
internal static class Mutation
{
    private const long MostAllocatedBytes = 400L << 20;

    private static readonly uint[] Extremes =
        [0, 1, 0x7F, 0xFF, 0x7FFF, 0xFFFF, 0x0FFF_FFFF, 0x7FFF_FFFF, 0x8000_0000, 0xFFFF_FFF8, 0xFFFF_FFFF];

    /// <summary>Mutates a file in place, reads it through <see cref="Recording.Open"/> each time, and puts it back.</summary>
    /// <param name="path">A small, whole file.</param>
    /// <param name="rounds">How many mutants to try.</param>
    /// <param name="recording">What to open, when that is the file's folder.</param>
    /// <param name="options">How to open it.</param>
    public static void OfRecording(string path, int rounds = 300, string? recording = null, ReadOptions? options = null) =>
        Of(path, rounds, () => ReadThrough(recording ?? path, options));

    /// <summary>Mutates a file in place, and calls a reader that may throw nothing but <see cref="EvlumeException"/>.</summary>
    public static void Of(string path, int rounds, Action read)
    {
        byte[] original = File.ReadAllBytes(path);
        read();
        for (int seed = 0; seed < rounds; seed++)
        {
            File.WriteAllBytes(path, Mutant(original, seed));
            var attempt = Task.Factory.StartNew(
                () => Attempt(read), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
            string? fault = attempt.Wait(TimeSpan.FromMinutes(2)) ? attempt.Result : "it hangs";
            Assert.True(fault is null, $"{Path.GetFileName(path)}, seed {seed}: {fault}");
        }
        File.WriteAllBytes(path, original);
    }

    /// <summary>The same seed gives the same mutant. Half of the damage goes near the ends, where headers and indexes are.</summary>
    public static byte[] Mutant(byte[] original, int seed)
    {
        var random = new Random(seed);
        byte[] bytes = [.. original];
        for (int edits = random.Next(1, 4); edits > 0 && bytes.Length > 8; edits--)
        {
            int near = random.Next(Math.Min(bytes.Length - 4, 1 << random.Next(5, 12)));
            int at = random.Next(6) switch { < 2 => near, 2 => bytes.Length - 5 - near, _ => random.Next(bytes.Length - 4) };
            int length = Math.Min(bytes.Length - at, random.Next(1, 64));
            switch (random.Next(9))
            {
                case 0: bytes = bytes[..at]; break;
                case 1: bytes = [.. bytes[..at], .. bytes[(at + length)..]]; break;
                case 2: bytes = [.. bytes[..(at + length)], .. bytes[at..]]; break;
                case 3: bytes.AsSpan(at, length).Clear(); break;
                case 4: BinaryPrimitives.WriteUInt32LittleEndian(bytes.AsSpan(at & ~3), Extremes[random.Next(Extremes.Length)]); break;
                case 5: bytes[at] = "0123456789-.,e \n\"#"u8[random.Next(18)]; break;
                case 6: bytes[at] = (byte)random.Next(256); break;
                default: bytes[at] ^= (byte)(1 << random.Next(8)); break;
            }
        }
        return bytes;
    }

    private static string? Attempt(Action read)
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        try
        {
            read();
        }
        catch (EvlumeException)
        {
            // A clear refusal is one of the two good outcomes.
        }
        catch (Exception crash)
        {
            return crash.ToString();
        }
        long allocated = GC.GetAllocatedBytesForCurrentThread() - before;
        return allocated > MostAllocatedBytes ? $"it allocates {allocated >> 20} MiB" : null;
    }

    // Whatever comes out must keep the promises of IRecording.
    private static void ReadThrough(string path, ReadOptions? options)
    {
        using var recording = Recording.Open(path, options);
        long latestUs = long.MinValue;
        foreach (var batch in recording.ReadBatches())
        {
            foreach (var e in batch.Span)
            {
                if (e.TimeUs < latestUs || e.X >= recording.Info.Width || e.Y >= recording.Info.Height)
                    Assert.Fail($"{e} is out of order or outside the sensor.");
                latestUs = e.TimeUs;
            }
        }
        long[] frameTimes = [.. recording.ReadFrames().Select(frame => frame.TimeUs)];
        Assert.Equal(frameTimes.Distinct().Order(), frameTimes);
        long[] triggerTimes = [.. recording.ReadTriggers().Select(trigger => trigger.TimeUs)];
        Assert.Equal(triggerTimes.Order(), triggerTimes);
    }
}
