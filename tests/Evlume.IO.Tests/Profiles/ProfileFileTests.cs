using System.Text;
using Evlume.Rigs;

namespace Evlume.IO.Tests.Profiles;

public sealed class ProfileFileTests : IDisposable
{
    private static readonly string Version1 =
        Path.Combine(Requires.RepositoryRoot, "tests", "Evlume.IO.Tests", "Profiles", "Samples", "version-1.json");

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void Version_1_opens_whole() => AssertIsTheSample(ProfileFile.Load(Version1));

    [Fact]
    public void A_saved_profile_reads_back_and_is_replaced_only_on_request()
    {
        ProfileFile.Save(ProfileFile.Load(Version1), _scratch["p.json"]);

        Assert.Contains("--force", Assert.Throws<EvlumeException>(() => ProfileFile.Save(new(), _scratch["p.json"])).Message);
        AssertIsTheSample(ProfileFile.Load(_scratch["p.json"]));
    }

    [Theory, InlineData("utf-8"), InlineData("utf-16"), InlineData("utf-16BE")]
    public void An_editors_byte_order_mark_and_line_ends_change_nothing(string encoding)
    {
        string edited = "// tuned by hand\r\n" + File.ReadAllText(Version1).ReplaceLineEndings("\r\n");
        File.WriteAllText(_scratch["p.json"], edited, Encoding.GetEncoding(encoding));

        AssertIsTheSample(ProfileFile.Load(_scratch["p.json"]));
    }

    [Theory]
    [InlineData("\"version\": 1", "\"version\": 2", "update Evlume")]
    [InlineData("evlume-profile", "other", "not an Evlume profile")]
    [InlineData("onThreshold", "onTreshold", "line 4: onTreshold")]
    [InlineData("offThreshold", "onThreshold", "line 5: onThreshold")]
    [InlineData("0.22", "0,22", "line 4")]
    [InlineData("0.22", "-0.22", "ON threshold is -0.22")]
    public void A_fault_is_named_with_its_place(string good, string bad, string expected)
    {
        File.WriteAllText(_scratch["p.json"], File.ReadAllText(Version1).Replace(good, bad, StringComparison.Ordinal));

        string message = Assert.Throws<EvlumeException>(() => ProfileFile.Load(_scratch["p.json"])).Message;

        Assert.Contains("p.json", message);
        Assert.Contains(expected, message);
    }

    [Fact]
    public void Damage_ends_in_a_profile_or_a_clear_error()
    {
        File.Copy(Version1, _scratch["p.json"]);
        Mutation.Of(_scratch["p.json"], 200, () => ProfileFile.Load(_scratch["p.json"]));
    }

    private static void AssertIsTheSample(CameraProfile profile)
    {
        var expected = new CameraProfile
        {
            OnThreshold = 0.22,
            OffThreshold = 0.18,
            DarkLevel = 0.03,
            ClipLow = 0.01,
            ClipHigh = 0.98,
            FrameNoise = 0.004,
            ShotNoise = 0.008,
            EventNoise = 0.3,
            BackgroundRateHz = 0.5,
            RefractoryUs = 450,
            RefractoryLoss = 0.35,
            MeanLoss = 0.1,
            FollowGain = true,
            InvertedPolarity = false,
            LagUs = 3500,
            ExposureUs = 12_000,
        };
        Assert.Equal(expected, profile with { HotPixels = null, Alignment = null });
        Assert.Equal([new Pixel(312, 134)], profile.HotPixels);
        Assert.Equal([2, 0, 5, 0, 2, 7, 0, 0, 1], profile.Alignment!.Homography);
        Assert.Equal((SyncSource.Triggers, 1), (profile.Alignment.Sync, profile.Alignment.TriggerChannel));
    }
}
