using Evlume.IO.Output;

namespace Evlume.IO.Tests.Output;

public sealed class StagedOutputTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void Outputs_that_are_given_up_take_the_folders_made_for_them_and_no_others()
    {
        Directory.CreateDirectory(_scratch["mine"]);
        StagedOutput first = new(_scratch["mine/a/b/first"], replace: false), second = new(_scratch["mine/a/b/second"], replace: false);
        second.CreateFile().Dispose();

        first.Dispose();
        Assert.True(File.Exists(second.Path));
        second.Dispose();

        Assert.Empty(Directory.GetFileSystemEntries(_scratch["mine"]));
    }

    [Fact]
    public void An_output_is_written_though_its_neighbour_gave_up_first()
    {
        using (var kept = new StagedOutput(_scratch["new/kept"], replace: false))
        {
            new StagedOutput(_scratch["new/other"], replace: false).Dispose();
            kept.CreateFile().Dispose();
            kept.Commit();
        }

        Assert.True(File.Exists(_scratch["new/kept"]));
    }
}
