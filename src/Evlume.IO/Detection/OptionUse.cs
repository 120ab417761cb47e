namespace Evlume.IO.Detection;

/// <summary>Which of the options that only some formats heed were heeded, so that none is ignored in silence.</summary>
internal sealed class OptionUse
{
    /// <summary>Set by whatever lays out a table of events.</summary>
    public bool Table { get; set; }

    /// <summary>Set by whatever gives times to frames that are stored apart.</summary>
    public bool FrameTimes { get; set; }

    public void ReportIgnored(ReadOptions options, string path, string format)
    {
        if (!Table && options is not { Columns: null, TimeUnit: null, Origin: null, Subpixels: null })
        {
            options.Notify?.Invoke(
                $"{path} ({format}) has no table of events: --columns, --time-unit, --origin and --subpixels do nothing.");
        }
        if (!FrameTimes && options is not { FrameTimesPath: null, FrameRate: null })
        {
            options.Notify?.Invoke(
                $"{path} has no images that need times: --frame-times and --frame-rate do nothing without --frames.");
        }
    }
}
