using System.CommandLine;
using Evlume.Cli.Terminal;
using Evlume.IO;
using Evlume.Rigs;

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

    /// <summary>Opens a recording with its events and frames on one grid and one clock, and reads the options for it.</summary>
    public (IRecording Recording, ReconstructionOptions Options) OpenAligned(string path, ParseResult parsed, Streams streams)
    {
        var options = Method.Read(parsed);
        var recording = Recording.Open(path, Rig.Inform(Input.Read(parsed, streams), options.Profile, parsed));
        try
        {
            var request = Rig.Read(recording, options, parsed, streams);
            Recording.RequireSharedClock(recording);
            var aligned = RigAligner.Align(recording, request);
            return (aligned.Recording, request.OptionsFor(aligned));
        }
        catch
        {
            recording.Dispose();
            throw;
        }
    }

    /// <summary>Opens, aligns and calibrates a recording, and prints the estimates.</summary>
    public Source Open(string path, ParseResult parsed, Streams streams, bool summarise = true)
    {
        var (recording, options) = OpenAligned(path, parsed, streams);
        try
        {
            var reconstruction = new Reconstruction(recording, options, streams.Cancellation);
            Report(reconstruction, streams, summarise);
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

    /// <summary>Prints what calibration has to say and, if asked, its estimates.</summary>
    public static void Report(Reconstruction reconstruction, Streams streams, bool summarise = true)
    {
        foreach (string notice in reconstruction.Notices)
            streams.Notify(notice);
        if (summarise)
            streams.Notify(CalibrationReport.Summary(reconstruction.Calibration));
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
