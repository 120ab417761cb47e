using CsCheck;
using Evlume.Lab.Comparison;

namespace Evlume.Lab.Tests.Comparison;

public class TimeMatchingTests
{
    private const long UnixUs = 1_643_243_628_737_093;

    private readonly List<string> _notices = [];

    private List<Match> Pair(IEnumerable<long> output, IEnumerable<long> reference, long toleranceUs = 1000) => TimeMatching.Pair(
        Clip.At("out", output), Clip.At("ref", reference), new() { ToleranceUs = toleranceUs, Notify = _notices.Add });

    [Fact]
    public void The_sparser_side_finds_its_nearest_partners() =>
        Gen.Select(Gen.Int[50, 2000], Gen.Int[4001, 9000], Gen.Int[0, 3000]).Sample((fine, coarse, shift) =>
        {
            long[] dense = [.. Clip.Grid(UnixUs, fine, 100_000 / fine + 1)], sparse = [.. Clip.Grid(UnixUs + shift, coarse, 10)];
            long[] least = [.. sparse.Select(time => dense.Min(other => Math.Abs(other - time)))];
            long Gap(int inDense, int inSparse) => Math.Abs(dense[inDense] - sparse[inSparse]);

            Assert.Equal(least, Pair(dense, sparse).Select(match => Gap(match.Output, match.Reference)));
            Assert.Equal(least, Pair(sparse, dense).Select(match => Gap(match.Reference, match.Output)));
        }, seed: "0N0XIzNsQ0O2", threads: 1);

    [Fact]
    public void Repeated_times_pair_one_to_one() =>
        Assert.Equal([new(0, 0), new(1, 1), new(2, 2)], Pair([5, 5, 9], [5, 5, 9]));

    [Fact]
    public void An_output_that_starts_late_is_scored_where_it_runs_with_a_notice()
    {
        Assert.Equal(8, Pair(Clip.Grid(80_000, 40_000, 12), Clip.Grid(0, 40_000, 10)).Count);
        Assert.Equal(["out has images for 8 of the 10 times in ref."], _notices);
    }

    [Theory]
    [InlineData(0, 33_333.3, "at 0.04 s, and the nearest in out is at 0.033333 s")]
    [InlineData(20_000, 40_000, "--tolerance")]
    [InlineData(UnixUs, 40_000, "same clock")]
    [InlineData(1_000_000, 40_000, "same clock")]
    public void Another_rate_or_clock_is_an_error(long startUs, double stepUs, string expected) => Assert.Contains(
        expected, Assert.Throws<EvlumeException>(() => Pair(Clip.Grid(startUs, stepUs, 30), Clip.Grid(0, 40_000, 30))).Message);

    [Fact]
    public void A_wider_tolerance_accepts_another_rate_and_says_how_far_off_it_is()
    {
        Assert.Equal(25, Pair(Clip.Grid(0, 33_333.3, 30), Clip.Grid(0, 40_000, 25), toleranceUs: 17_000).Count);
        Assert.Contains("up to 13.334 ms", Assert.Single(_notices));
    }

    [Fact]
    public void Without_times_only_equal_counts_are_paired()
    {
        var untimed = Clip.Of("out", new(1, 1), new(1, 1));
        Assert.Equal([new(0, 0), new(1, 1)], TimeMatching.Pair(untimed, Clip.At("ref", [3, 4]), new()));
        Assert.Contains(
            "out has no times", Assert.Throws<EvlumeException>(() => TimeMatching.Pair(untimed, Clip.At("ref", [3]), new())).Message);
    }
}
