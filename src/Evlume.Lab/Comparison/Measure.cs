using System.Globalization;
using Evlume.Lab.Metrics;

namespace Evlume.Lab.Comparison;

/// <summary>One of the scores, as tables and files present it.</summary>
/// <param name="Key">Its name in JSON and CSV.</param>
/// <param name="Title">Its name for people.</param>
/// <param name="Of">Picks it.</param>
/// <param name="Pattern">The format that shows it with the digits that matter.</param>
internal sealed record Measure(string Key, string Title, Func<Scores, double> Of, string Pattern)
{
    public static Measure Mse { get; } = new("mse", "MSE", scores => scores.Mse, "0.000000") { LowerIsBetter = true };

    public static Measure Psnr { get; } = new("psnr", "PSNR (dB)", scores => scores.Psnr, "0.00");

    public static Measure Ssim { get; } = new("ssim", "SSIM", scores => scores.Ssim, "0.0000");

    public static Measure PsnrMu { get; } = new("psnrMu", "PSNR-mu (dB)", scores => scores.PsnrMu, "0.00");

    public static Measure SsimMu { get; } = new("ssimMu", "SSIM-mu", scores => scores.SsimMu, "0.0000");

    public static Measure Q { get; } = new("q", "Q-score", scores => scores.Q, "0.00");

    public static IReadOnlyList<Measure> All { get; } = [Mse, Psnr, Ssim, PsnrMu, SsimMu, Q];

    /// <summary>The columns of the paper's Table 1, in its units.</summary>
    public static IReadOnlyList<Measure> OfThePaper { get; } =
        [Mse with { Title = "MSE x 100", Of = scores => 100 * scores.Mse, Pattern = "0.000" }, Ssim with { Pattern = "0.000" }, Q];

    public bool LowerIsBetter { get; private init; }

    public string Show(Scores scores) => Of(scores) switch
    {
        double.NaN => "-",
        double.PositiveInfinity => "inf",
        var value => value.ToString(Pattern, CultureInfo.InvariantCulture),
    };

    /// <summary>Whether none of some rivals does better.</summary>
    public bool IsBest(Scores scores, IEnumerable<Scores> rivals) =>
        !double.IsNaN(Of(scores)) && !rivals.Any(rival => LowerIsBetter ? Of(rival) < Of(scores) : Of(rival) > Of(scores));
}
