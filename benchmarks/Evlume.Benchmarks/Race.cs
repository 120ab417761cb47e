using System.Diagnostics;

namespace Evlume.Benchmarks;

/// <summary>Times several jobs in turn, round after round, so that a machine's drift falls on all alike.</summary>
internal static class Race
{
    /// <summary>Each job's median time in seconds. A first round, not counted, warms up the code and the caches.</summary>
    public static double[] Run(int rounds, params Action[] jobs)
    {
        var seconds = jobs.Select(_ => new List<double>()).ToArray();
        for (int round = 0; round <= rounds; round++)
        {
            for (int job = 0; job < jobs.Length; job++)
            {
                GC.Collect();
                long start = Stopwatch.GetTimestamp();
                jobs[job]();
                if (round > 0)
                    seconds[job].Add(Stopwatch.GetElapsedTime(start).TotalSeconds);
            }
        }
        return [.. seconds.Select(times => times.Order().ElementAt(times.Count / 2))];
    }
}
