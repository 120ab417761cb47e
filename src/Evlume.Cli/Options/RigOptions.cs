using System.CommandLine;
using Evlume.Cli.Terminal;
using Evlume.Rigs;

namespace Evlume.Cli.Options;

/// <summary>The options that line up a separate frame camera with the event camera.</summary>
internal sealed class RigOptions
{
    private readonly Option<string?> _rig = new("--rig") { Description = "The rig's calibration file." };

    public void AddTo(Command command) => command.Add(_rig);

    /// <summary>The recording with events and frames on one grid and one clock, and what a profile should keep of that.</summary>
    /// <remarks>The returned recording owns the given one.</remarks>
    public (IRecording Recording, RigAlignment? Alignment) Align(
        IRecording recording, ReconstructionOptions options, ParseResult parsed, Streams streams) =>
        parsed.GetValue(_rig) is null ? (recording, options.Profile.Alignment) : throw new UsageException("--rig is not ready.");
}
