using System.CommandLine;
using Evlume.Cli.Options;
using Evlume.Cli.Terminal;
using Evlume.IO.Images.Png;
using Evlume.IO.Output;
using Evlume.Lab.Comparison;
using Evlume.Lab.Comparison.Report;

namespace Evlume.Cli.Commands;

internal static class CompareCommand
{
    private static readonly (string Name, Action<TextWriter, Standings> Write)[] Files =
    [
        ("table.tex", LatexTable.Write),
        ("scores.csv", CsvScores.Write),
        ("report.html", (page, standings) => new HtmlReport(page, standings).Write()),
    ];

    public static Command Create(Streams streams)
    {
        var recordings = new Argument<string[]>("recording") { Description = "The recordings.", Arity = ArgumentArity.OneOrMore };
        var output = new Option<string>("--output", "-o")
        {
            Description = "The folder for report.html, table.tex and scores.csv; or a .html file, for the report alone.",
            HelpName = "PATH",
            DefaultValueFactory = _ => "comparison",
        };
        var force = new Option<bool>("--force") { Description = "Replace those files if they exist." };
        var json = new Option<bool>("--json") { Description = "Print every score as JSON instead of the table." };
        var (contests, scoring, sources) = (new ContestOptions(), new ScoreOptions(), new SourceOptions());
        var command = new Command("compare",
            "Run the methods on recordings, and rank them beside other tools in a table and a report.")
        {
            recordings, output, force, json,
        };
        contests.AddTo(command);
        scoring.AddTo(command);
        sources.AddTo(command);
        command.Options.Remove(command.Options.Single(option => option.Name == "--method"));

        command.SetAction(parsed =>
        {
            var options = scoring.Read(parsed, streams);
            var plans = contests.Read(parsed, parsed.GetRequiredValue(recordings), options.Notify);
            var files = Destinations(parsed.GetRequiredValue(output));
            List<StagedOutput> staged = [];
            try
            {
                foreach (var (path, _) in files)
                {
                    OverwriteGuard.RequireKind(path, isOwnFile: null);
                    OverwriteGuard.ProtectInputs(path, plans.Select(plan => plan.Path), isEarlierOutput: () => true);
                    staged.Add(new(path, parsed.GetValue(force)));
                }
                var standings = new Standings(plans.ConvertAll(plan => Run(plan, sources, options, parsed, streams)));
                foreach (var (file, stage) in files.Zip(staged))
                {
                    using var writer = new StreamWriter(stage.CreateFile(), bufferSize: 1 << 16);
                    file.Write(writer, standings);
                }
                staged.ForEach(stage => stage.Commit());

                Action<TextWriter, Standings> print = parsed.GetValue(json) ? JsonScores.Write : TextScores.Write;
                print(streams.Output, standings);
                streams.Notify($"The report is {files[^1].Path}");
            }
            finally
            {
                staged.ForEach(stage => stage.Dispose());
            }
        });
        return command;
    }

    private static List<(string Path, Action<TextWriter, Standings> Write)> Destinations(string output) =>
        Path.GetExtension(output).ToLowerInvariant() is ".html" or ".htm"
            ? [(output, Files[^1].Write)]
            : [.. Files.Select(file => (Path.Combine(output, file.Name), file.Write))];

    private static Contest Run(ContestPlan plan, SourceOptions sources, ScoringOptions scoring, ParseResult parsed, Streams streams)
    {
        // Not yet calibrated, because calibration must not see the withheld frames either.
        var (aligned, options) = sources.OpenAligned(plan.Path, parsed, streams);
        using var whole = aligned;
        var given = plan.Reference is null ? WithheldTrial.Given(whole) : whole;
        streams.Notify(plan.Reference is null
            ? $"{plan.Name} has no reference, so every second frame is withheld and predicted."
            : $"{plan.Name} is scored against {plan.Reference.Name}.");

        var calibrated = new Reconstruction(given, options, streams.Cancellation);
        SourceOptions.Report(calibrated, streams);
        options = options with { Profile = calibrated.Profile };

        Trial trial = plan.Reference is null
            ? new WithheldTrial(whole, options)
            : new ReferenceTrial(plan.Reference, whole, options, scoring.Notify);
        var lineup = calibrated.Method == Method.Events ? plan.Lineup with { Methods = [Method.Events] } : plan.Lineup;
        return streams.WithProgress("Comparing", "images", report => Contest.Run(
            plan.Name, trial, lineup, method => new(given, options with { Method = method }, streams.Cancellation), Png,
            scoring with { Threads = options.Threads ?? scoring.Threads, Progress = (share, count) => report(share, count) },
            streams.Cancellation));
    }

    private static byte[] Png(Raster display)
    {
        using var file = new MemoryStream();
        PngEncoder.Write(file, display);
        return file.ToArray();
    }
}
