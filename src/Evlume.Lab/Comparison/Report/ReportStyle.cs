namespace Evlume.Lab.Comparison.Report;

/// <summary>The look of the HTML report.</summary>
internal static class ReportStyle
{
    // After Okabe and Ito's colours, which the colour-blind can tell apart, and a few more for other tools.
    private static readonly string[] MethodColours = ["#1785cc", "#d55e00", "#009e73", "#e69f00", "#cc79a7"];
    private static readonly string[] OtherColours = ["#56b4e9", "#8e5ad6", "#a0722d", "#9aad1e", "#e0457b"];

    public static string Sheet { get; } = $$"""
        :root { color-scheme: light dark; --page: #f5f6f8; --card: #fff; --ink: #1a2029; --soft: #5d6877; --rule: #e0e4ea;
          --accent: #0a66a8; --tint: #e7f2fa; }
        @media (prefers-color-scheme: dark) {
          :root { --page: #101419; --card: #191f27; --ink: #e6eaf0; --soft: #9aa6b5; --rule: #2d3641; --accent: #7cc2f2;
            --tint: #1b3144; }
        }
        * { box-sizing: border-box; }
        body { max-width: 1400px; margin: 0 auto; padding: 32px clamp(10px, 3vw, 32px); background: var(--page); color: var(--ink);
          font: 15px/1.5 Inter, system-ui, sans-serif; font-variant-numeric: tabular-nums; }
        h1, h2 { margin: 0; line-height: 1.25; letter-spacing: -.01em; overflow-wrap: anywhere; }
        h1 { font-size: 28px; }
        h2 { font-size: 21px; }
        a { color: var(--accent); text-decoration: none; }
        a:hover { text-decoration: underline; }
        figure { margin: 0; min-width: 0; }
        .brand { margin: 0 0 4px; color: var(--accent); font-size: 12px; font-weight: 700; letter-spacing: .14em;
          text-transform: uppercase; }
        section { margin: 22px 0; padding: clamp(12px, 2vw, 24px); background: var(--card); border: 1px solid var(--rule);
          border-radius: 12px; }
        .note, footer { margin: 4px 0 0; color: var(--soft); font-size: 13px; }
        #summary .note { margin-top: 12px; }

        .scroll { overflow-x: auto; }
        table { width: 100%; border-collapse: collapse; font-size: 14px; }
        th, td { padding: 7px 10px; text-align: right; white-space: nowrap; }
        #summary table { font-size: 12.5px; }
        #summary th, #summary td { min-width: 54px; padding: 7px 5px; text-align: center; }
        #summary .name { text-align: left; }
        .means thead th { width: 14%; }
        thead th { color: var(--soft); font-weight: 500; }
        tbody tr { border-top: 1px solid var(--rule); }
        .group { color: var(--ink); font-size: 14px; font-weight: 600; text-align: center; }
        .name { text-align: left; }
        tbody .name { font-weight: 600; }
        .first { border-left: 1px solid var(--rule); }
        .best { background: var(--tint); color: var(--accent); font-weight: 700; }
        tbody tr.mean { border-top: 2px solid var(--soft); }
        .key { display: inline-block; width: 10px; height: 10px; margin-right: 7px; border-radius: 50%; }

        .controls { display: flex; flex-wrap: wrap; gap: 10px 14px; align-items: center; margin: 16px 0 14px; }
        .controls .note { margin: 0 0 0 auto; }
        .switch { display: flex; padding: 3px; background: var(--page); border-radius: 9px; }
        .switch label { position: relative; padding: 4px 12px; border-radius: 7px; color: var(--soft); font-size: 13px;
          cursor: pointer; }
        .switch input { position: absolute; opacity: 0; }
        .switch label:has(:checked) { background: var(--card); color: var(--ink); box-shadow: 0 0 0 1px var(--rule), 0 1px 2px #0002; }
        .switch label:has(:focus-visible) { outline: 2px solid var(--accent); }
        .scale { display: inline-block; width: 90px; height: 9px; border-radius: 5px;
          background: linear-gradient(90deg, #0d4db3, #fff, #bf1a1a); }
        .moment { display: none; grid-template-columns: repeat(auto-fit, minmax(min(100%, 270px), 1fr)); gap: 14px; }
        {{string.Join(",\n", Enumerable.Range(0, Gallery.MostMoments).Select(i => $".recording:has(.at-{i}:checked) .moment-{i}"))}}
          { display: grid; }
        .moment img { display: block; width: 100%; border-radius: 6px; outline: 1px solid var(--rule); }
        .moment figcaption { display: flex; justify-content: space-between; gap: 8px; padding-top: 5px; font-size: 13px;
          overflow-wrap: anywhere; }
        .moment figcaption b { font-weight: 600; }
        .moment figcaption span { color: var(--soft); white-space: nowrap; }
        .recording:has(.show-picture:checked) .error, .recording:has(.show-error:checked) .picture { display: none; }

        .charts { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(100%, 420px), 1fr)); gap: 12px 32px;
          margin: 26px 0 14px; }
        .charts figcaption { font-size: 14px; font-weight: 600; }
        svg { display: block; width: 100%; }
        svg text { fill: var(--soft); font-size: 11px; }
        svg line { stroke: var(--rule); }
        svg .axis { stroke: var(--soft); }
        svg path { fill: none; stroke-width: 1.8; stroke-linejoin: round; stroke-linecap: round; }
        svg path:hover { stroke-width: 3.5; }
        @media print { body { background: none; } section { break-inside: avoid; } .scroll { overflow: visible; } }
        """;

    /// <summary>Each of Evlume's methods keeps its colour from report to report.</summary>
    public static string ColourOf(Entry entry, IReadOnlyList<string> contenders)
    {
        if (entry.Name == Lineup.Frames)
            return "#8b95a3";
        int method = Array.FindIndex(Enum.GetValues<Method>(), method => Lineup.NameOf(method) == entry.Name);
        return method >= 0
            ? MethodColours[method % MethodColours.Length]
            : OtherColours[contenders.SkipWhile(label => label.TrimEnd('*') == Lineup.Frames)
                .TakeWhile(label => label != entry.Label).Count() % OtherColours.Length];
    }
}
