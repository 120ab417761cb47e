using System.Text;
using CsCheck;
using Evlume.Cli.Batch.Inputs;

namespace Evlume.Cli.Tests.Batch;

public sealed class InputTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void A_folder_is_one_recording_or_is_searched_for_them()
    {
        Touch("set/take10.aedat4", "set/take9.aedat4", "set/notes.md", "set/.hidden.raw", "set/ecd/events.txt", "set/ecd/source.bag",
            "set/dsec/zurich/events/left/events.h5", "set/ros2/metadata.yaml", "set/ros2/a_0.mcap", "set/ros2/a_1.mcap",
            "set/pieces/0001.npz", "set/pieces/0002.npz", "set/rig/left.raw", "set/rig/images/0.png",
            "set/results/.evlume-batch/names.json", "set/results/take9.h5");
        foreach (string bag in Directory.GetFiles(_scratch["set/ros2"], "*.mcap"))
            File.WriteAllBytes(bag, [0x89, .. "MCAP0\r\n"u8]);
        Directory.CreateSymbolicLink(_scratch["set/dsec/loop"], _scratch["set"]);
        List<string> notices = [];

        Assert.Equal(
            ["set/take9.aedat4", "set/take10.aedat4", "set/dsec/zurich", "set/ecd", "set/pieces", "set/rig", "set/ros2"],
            Find(notices, "set", "set/take9.aedat4"));
        Assert.Contains("notes.md", Assert.Single(notices));
    }

    [Theory]
    [InlineData("*.raw", "a.raw b[1].raw"), InlineData("**/?.raw", "a.raw x/c.raw x/y/d.raw"), InlineData("*/*.raw", "x/c.raw")]
    [InlineData("b[1].raw", "b[1].raw"), InlineData("*.none", "*.none")]
    public void Patterns_are_expanded(string pattern, string expected)
    {
        Touch("a.raw", "b[1].raw", ".c.raw", "x/c.raw", "x/y/d.raw");

        Assert.Equal(expected.Split(' '), Find([], pattern));
    }

    [Theory, InlineData("utf-8", "\n"), InlineData("utf-16", "\r\n"), InlineData("iso-8859-1", "\r")]
    public void A_list_is_read_however_it_was_saved(string encoding, string ending)
    {
        string[] lines = ["# takes", "", "  café, 1.raw ", "\"#2 \"\"b\"\".raw\""];
        File.WriteAllText(_scratch["list.txt"], string.Join(ending, lines), Encoding.GetEncoding(encoding));

        Assert.Equal([_scratch["café, 1.raw"], _scratch["#2 \"b\".raw"]], InputList.Read(_scratch["list.txt"]));
    }

    [Theory]
    [InlineData("a/x.raw b/x.raw b/y.txt.gz", "a-x b-x y"), InlineData("p/l/events.h5 q/l/events.h5", "p-l-events q-l-events")]
    [InlineData("a/x.raw a/X.h5", "x-raw x-h5"), InlineData("a/x.raw a/x.std.raw", "x x_std")]
    public void Names_take_as_much_of_the_path_as_they_need(string inputs, string expected)
    {
        string[] paths = [.. inputs.Split(' ').Select(input => Path.GetFullPath(_scratch[input]))];
        Dictionary<string, string> names = [];
        OutputNames.Extend(names, paths);

        Assert.Equal(expected.Split(' '), paths.Select(path => names[path]));
    }

    [Fact]
    public void No_two_inputs_ever_share_a_name()
    {
        string[] words = ["a", "A", "a-a", "a.a", "a_a", "a-2", "a.raw", new('é', 120)];
        var path = Gen.Int[0, words.Length - 1].Array[1, 3]
            .Select(picks => Path.GetFullPath("/" + string.Join('/', picks.Select(pick => words[pick]))));
        Gen.Select(path.Array[0, 8], path.Array[0, 8]).Sample((earlier, later) =>
        {
            Dictionary<string, string> names = [];
            OutputNames.Extend(names, earlier);
            var before = names.ToArray();
            OutputNames.Extend(names, later);

            Assert.Empty(before.Except(names));
            Assert.Equal(earlier.Union(later).Count(), names.Values.Distinct(StringComparer.OrdinalIgnoreCase).Count());
            Assert.All(names.Values, name => Assert.InRange(Encoding.UTF8.GetByteCount(name), 1, 210));
        }, seed: "0N0XIzNsQ0O2", iter: 300, threads: 1);
    }

    private void Touch(params string[] names)
    {
        foreach (string name in names)
        {
            Directory.CreateDirectory(Path.GetDirectoryName(_scratch[name])!);
            File.WriteAllText(_scratch[name], "words");
        }
    }

    private IEnumerable<string> Find(List<string> notices, params string[] inputs) =>
        RecordingFinder.Find([.. inputs.Select(input => _scratch[input])], _scratch["out"], notices.Add)
            .Select(path => Path.GetRelativePath(_scratch.Folder, path).Replace('\\', '/'));
}
