namespace Evlume.IO.Tests.Binary;

/// <summary>Several cameras or topics are listed and chosen among, never mixed.</summary>
public sealed class ChoiceTests(SceneFiles files)
{
    [Theory]
    [InlineData("ros1/stereo.bag", "/davis/left/events, /davis/right/events", "right")]
    [InlineData("ros1/stereo.bag", "/davis/left/events, /davis/right/events", "davis/right/events")]
    [InlineData("cameras/v31-stereo.aedat", "1/DAVIS240C, 2/DAVIS240C", "1")]
    [InlineData("arrays/mvsec-unix.hdf5", "/davis/left/events, /davis/right/events", "left", 1_504_645_177_000_000)]
    public void Cameras_are_listed_until_one_is_named(string name, string listed, string camera, long offsetUs = 0)
    {
        string path = files[name];
        foreach (string? vague in new[] { null, "middle" })
        {
            string message = Assert.Throws<EvlumeException>(() => Recording.Open(path, new() { Camera = vague })).Message;
            Assert.Contains(listed, message);
            Assert.Contains("--camera", message);
        }

        var stored = Stored.Read(path, new() { Camera = camera });

        Assert.Equal(files.Events(name).Select(e => e with { TimeUs = e.TimeUs + offsetUs }), stored.Events);
        Assert.Equal(files.Frames(name).Select(frame => frame.TimeUs + offsetUs), stored.Frames.Select(frame => frame.TimeUs));
    }

    [Fact]
    public void Image_topics_are_listed_until_one_or_none_is_named()
    {
        string bag = files.Tiny("ros1/encodings.bag");

        string message = Assert.Throws<EvlumeException>(() => Recording.Open(bag)).Message;

        Assert.Contains("/camera/mono16, /camera/mono8", message);
        Assert.Contains("--frame-topic", message);
        Assert.Empty(Stored.Read(bag, new() { FrameTopic = "none" }).Frames);
    }

    [Fact]
    public void A_folder_of_different_bags_is_not_one_recording()
    {
        using var scratch = new Scratch();
        File.Copy(files.Tiny("ros1/none.bag"), scratch["indoors.bag"]);
        File.Copy(files.Tiny("ros1/none.bag"), scratch["outdoors.bag"]);

        Assert.Contains("indoors.bag, outdoors.bag", Assert.Throws<EvlumeException>(() => Recording.Open(scratch.Folder)).Message);
    }

    [Fact]
    public void A_missing_part_is_named()
    {
        using var scratch = new Scratch();
        foreach (string file in Directory.GetFiles(files["ros2/split-mcap"])
            .Where(file => !file.Contains("run_4", StringComparison.Ordinal)))
            File.Copy(file, scratch[Path.GetFileName(file)]);

        Assert.Contains("run_4.mcap", Assert.Single(Stored.Read(scratch.Folder).Notices));
    }
}
