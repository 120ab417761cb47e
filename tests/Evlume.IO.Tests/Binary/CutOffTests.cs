namespace Evlume.IO.Tests.Binary;

/// <summary>A recording that stops short gives what is whole, unchanged, and says so.</summary>
public sealed class CutOffTests(SceneFiles files)
{
    [Theory]
    [InlineData("cameras/evt2.raw"), InlineData("cameras/evt21-little.raw")]
    [InlineData("cameras/evt3.raw"), InlineData("cameras/scene_cd.dat")]
    [InlineData("cameras/global.aedat"), InlineData("cameras/v31.aedat")]
    [InlineData("ros1/none.bag"), InlineData("ros1/bz2.bag"), InlineData("ros1/lz4.bag"), InlineData("ros1/none.bag.active")]
    [InlineData("ros2/plain.mcap"), InlineData("ros2/lz4.mcap"), InlineData("ros2/zstd.mcap"), InlineData("ros2/unchunked.mcap")]
    [InlineData("ros2/plain.db3"), InlineData("arrays/v2e.h5"), InlineData("arrays/paper-v6.mat")]
    public void A_truncated_copy_gives_its_beginning(string name)
    {
        using var scratch = new Scratch();
        byte[] whole = File.ReadAllBytes(files[name]);
        foreach (double share in new[] { 0.7, 0.9 })
        {
            // An odd number of bytes short, which is inside a word of any size.
            File.WriteAllBytes(scratch["cut"], whole[..^((int)(whole.Length * (1 - share)) | 1)]);

            AssertIsBeginning(Stored.Read(scratch["cut"]), name, leastShare: share / 2);
        }
    }

    [Theory, InlineData("ros1/bz2.bag.active"), InlineData("ros1/lz4.bag.active")]
    public void A_bag_whose_last_compressed_chunk_was_open_gives_the_others(string name) =>
        AssertIsBeginning(Stored.Read(files[name]), name, leastShare: 0.9);

    [Theory, InlineData("cameras/v31.aedat", 0), InlineData("ros1/none.bag.active", 0), InlineData("ros2/unchunked.mcap", 50)]
    public void Zeros_after_the_last_record_end_the_recording(string name, int footerBytes)
    {
        using var scratch = new Scratch();
        File.WriteAllBytes(scratch["zeros"], [.. File.ReadAllBytes(files[name])[..^footerBytes], .. new byte[4096]]);

        AssertIsBeginning(Stored.Read(scratch["zeros"]), name, leastShare: 1);
    }

    private void AssertIsBeginning(Stored stored, string name, double leastShare)
    {
        var events = files.Events(name);
        Assert.InRange(stored.Events.Count, leastShare * events.Count, events.Count);
        Assert.Equal(events.Take(stored.Events.Count), stored.Events);
        var frames = files.Frames(name).Take(stored.Frames.Count);
        Assert.Equal(frames.Select(frame => frame.TimeUs), stored.Frames.Select(frame => frame.TimeUs));
        Assert.Contains(stored.Notices, notice => notice.Contains("cut off", StringComparison.Ordinal));
    }
}
