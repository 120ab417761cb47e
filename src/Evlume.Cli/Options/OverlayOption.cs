using System.CommandLine;
using Evlume.Cli.Terminal;
using Evlume.IO.Images.Png;
using Evlume.IO.Output;
using Evlume.Rigs;

namespace Evlume.Cli.Options;

/// <summary><c>--overlay</c>: a picture of events over a frame, to check their alignment by eye.</summary>
internal sealed class OverlayOption
{
    private readonly Option<string?> _overlay = new("--overlay")
    {
        Description = "Also draw events over a frame, to show how well they line up.",
        HelpName = "FILE.png",
    };

    public void AddTo(Command command)
    {
        _overlay.Validators.Add(result =>
        {
            if (result.Tokens is [var path] && !path.Value.EndsWith(".png", StringComparison.OrdinalIgnoreCase))
                result.AddError("--overlay writes a PNG image: give a name that ends in .png.");
        });
        command.Add(_overlay);
    }

    /// <summary>
    /// Draws the picture, if it was asked for. An existing file is replaced only under the command's <c>--force</c>.
    /// </summary>
    public void Write(Source source, ParseResult parsed, Streams streams)
    {
        if (parsed.GetValue(_overlay) is not { } path)
            return;
        OverwriteGuard.RequireKind(path, isOwnFile: null);
        OverwriteGuard.ProtectInputs(path, [source.Recording.Info.Name, Sibling<string?>(parsed, "--frames")]);
        using var output = new StagedOutput(path, replace: Sibling<bool>(parsed, "--force"));
        var response = source.Options.Response ?? source.Recording.Info.Response;
        var (image, timeUs) = Overlay.Draw(source.Recording, source.Options.Profile, response, streams.Cancellation);
        using (var stream = File.Create(output.Path))
            PngEncoder.Write(stream, image);
        output.Commit();
        streams.Notify($"Drew the events at {timeUs / 1e6:0.000} s over their frame in {path}: they should sit on moving edges.");
    }

    /// <summary>The value of another of the command's options, if it has one of that name.</summary>
    private static T? Sibling<T>(ParseResult parsed, string name) =>
        parsed.CommandResult.Command.Options.FirstOrDefault(option => option.Name == name) is Option<T> found
            ? parsed.GetValue(found)
            : default;
}
