using System.CommandLine;
using Evlume.Cli.Terminal;
using Evlume.IO;

namespace Evlume.Cli.Options;

/// <summary>Every option between a path and a calibrated reconstruction, for the commands that reconstruct.</summary>
internal sealed class SourceOptions
{
    public InputOptions Input { get; } = new();

    public RigOptions Rig { get; } = new();

    public MethodOptions Method { get; } = new();

    public void AddTo(Command command)
    {
        Method.AddTo(command);
        Input.AddTo(command);
        Rig.AddTo(command);
    }

    /// <summary>Opens, aligns and calibrates a recording, and prints the estimates.</summary>
    public Source Open(string path, ParseResult parsed, Streams streams, bool summarise = true)
    {
        var options = Method.Read(parsed);
        var recording = Input.Open(path, parsed, streams);
        try
        {
            (recording, var alignment) = Rig.Align(recording, options, parsed, streams);
            Recording.RequireSharedClock(recording);
            options = options with { Profile = options.Profile with { Alignment = alignment } };
            var reconstruction = new Reconstruction(recording, options, streams.Cancellation);
            foreach (string notice in reconstruction.Notices)
                streams.Notify(notice);
            if (summarise)
                streams.Notify(CalibrationReport.Summary(reconstruction.Calibration));
            if (Method.Unused(reconstruction.Method, parsed) is { } unused)
                streams.Notify(unused);
            return new(recording, reconstruction, options with { Profile = reconstruction.Profile });
        }
        catch
        {
            recording.Dispose();
            throw;
        }
    }
}

/// <summary>An open, calibrated recording.</summary>
/// <param name="Recording">Events and frames on one grid.</param>
/// <param name="Reconstruction">Gives its images.</param>
/// <param name="Options">The options with the complete profile, for another reconstruction without calibrating again.</param>
internal sealed record Source(IRecording Recording, Reconstruction Reconstruction, ReconstructionOptions Options) : IDisposable
{
    public void Dispose() => Recording.Dispose();
}
