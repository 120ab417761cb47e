using System.CommandLine;
using Evlume.Cli.Options;
using Evlume.Cli.Terminal;
using Evlume.IO.Sequences;
using Evlume.Lab.Comparison;
using Evlume.Lab.Comparison.Report;

namespace Evlume.Cli.Commands;

internal static class EvaluateCommand
{
    public static Command Create(Streams streams)
    {
        var output = new Argument<string>("output")
        {
            Description = "The images to score, from any tool: a .npy or .h5 file, or a folder of images with their times.",
        };
        var reference = new Option<string>("--reference")
        {
            Description = "The true images, in any of those forms; or a .mat file with HDR_mat; or a recording, for its frames.",
            HelpName = "PATH",
            Required = true,
        };
        var mask = new Option<string?>("--mask")
        {
            Description = "An image that is 0 where the reference is not to be used, or a sequence of them. NaN is always left out.",
            HelpName = "PATH",
        };
        var fit = new Option<bool>("--fit") { Description = "Fit a gain and an offset to each image first, for event-only methods." };
        var json = new Option<bool>("--json") { Description = "Print JSON." };
        var csv = new Option<bool>("--csv") { Description = "Print CSV." };
        var scoring = new ScoreOptions();
        var command = new Command("evaluate", "Score images against a reference: MSE, PSNR, SSIM and HDR-VDP's Q.")
        {
            output, reference, mask, fit, json, csv,
        };
        scoring.AddTo(command);
        command.SetAction(parsed =>
        {
            if (parsed.GetValue(json) && parsed.GetValue(csv))
                throw new UsageException("--json and --csv both go to standard output: give one of them.");
            var options = scoring.Read(parsed, streams);
            var images = ImageSequence.Open(parsed.GetRequiredValue(output), options.Notify);
            var truth = ScoreOptions.Masked(
                ImageSequence.Open(parsed.GetRequiredValue(reference), options.Notify), parsed.GetValue(mask));
            var evaluation = streams.WithProgress("Scoring", "images", report => Evaluation.Of(
                images, truth, parsed.GetValue(fit), options with { Progress = (share, count) => report(share, count) },
                streams.Cancellation));

            Action<TextWriter, Evaluation> write = parsed.GetValue(json) ? JsonScores.Write
                : parsed.GetValue(csv) ? CsvScores.Write
                : TextScores.Write;
            write(streams.Output, evaluation);
        });
        return command;
    }
}
