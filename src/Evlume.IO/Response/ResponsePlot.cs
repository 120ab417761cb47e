using System.Xml.Linq;

namespace Evlume.IO.Response;

/// <summary>Draws a response, its certainty and weighting functions and its covariance as SVG.</summary>
internal static class ResponsePlot
{
    private const int PanelWidth = 400, PanelHeight = 300, Left = 62, Top = 38, PlotWidth = 316, PlotHeight = 208;
    private const int TopLevel = ResponseFile.TopLevel;

    private static readonly XNamespace Svg = "http://www.w3.org/2000/svg";

    public static void Write(Stream stream, ResponseCurve curve)
    {
        double[] levels = [.. Enumerable.Range(0, TopLevel + 1).Select(level => (double)level)];
        double[] shares = [0, 0.25, 0.5, 0.75, 1], weights = [.. levels.Select(level => curve.Weight(level / TopLevel))];
        Axis level = new("Camera response (8-bit level)", levels, [0, 64, 128, 192, TopLevel]);
        Axis irradiance = new("Irradiance (1 = white)", [.. levels.Select(level => curve.Irradiance(level / TopLevel))], shares);
        Axis covariance = new(
            "Covariance (base noise 1)", [.. weights.Select(ResponseFile.Covariance)],
            [.. shares.Select(s => s * ResponseFile.CovarianceCeiling)]);
        var picture = Element(
            "svg", ("viewBox", $"0 0 {2 * PanelWidth} {2 * PanelHeight}"), ("width", 2 * PanelWidth), ("height", 2 * PanelHeight),
            ("font-family", "sans-serif"), ("font-size", 12), ("text-anchor", "middle"));
        picture.Add(
            Element("rect", ("width", "100%"), ("height", "100%"), ("fill", "white")),
            Panel(0, "(a) Camera response function", irradiance, level),
            Panel(1, "(b) Certainty function", irradiance, new("Certainty", weights, shares)),
            Panel(2, "(c) Weighting function", level, new("Weight", weights, shares)),
            Panel(3, "(d) Image covariance", level, covariance));
        picture.Save(stream);
    }

    private static XElement Panel(int index, string title, Axis across, Axis up)
    {
        var panel = Element("g", ("transform", $"translate({index % 2 * PanelWidth + Left} {index / 2 * PanelHeight + Top})"));
        panel.Add(
            Text(title, ("x", PlotWidth / 2), ("y", -12), ("font-weight", "bold")),
            Text(across.Label, ("x", PlotWidth / 2), ("y", PlotHeight + 36)),
            Text(up.Label, ("transform", $"translate(-42 {PlotHeight / 2}) rotate(-90)")),
            across.Ticks.Select(tick => Text(tick, ("x", X(tick)), ("y", PlotHeight + 17))),
            up.Ticks.Select(tick => Text(tick, ("x", -7), ("y", Y(tick) + 4), ("text-anchor", "end"))),
            across.Ticks.Select(tick => Line([X(tick), 0, X(tick), PlotHeight], "#ddd", 1)),
            up.Ticks.Select(tick => Line([0, Y(tick), PlotWidth, Y(tick)], "#ddd", 1)),
            Line(across.Values.Zip(up.Values).SelectMany(point => new[] { X(point.First), Y(point.Second) }), "#1f5fbf", 2));
        return panel;

        double X(double value) => Math.Round(PlotWidth * value / across.Ticks[^1], 1);

        double Y(double value) => Math.Round(PlotHeight * (1 - value / up.Ticks[^1]), 1);
    }

    private static XElement Line(IEnumerable<double> coordinates, string colour, int width) => Element(
        "polyline", ("points", string.Join(' ', coordinates.Select(System.Xml.XmlConvert.ToString))),
        ("fill", "none"), ("stroke", colour), ("stroke-width", width), ("stroke-linejoin", "round"));

    private static XElement Text(object content, params (string, object)[] attributes)
    {
        var text = Element("text", attributes);
        text.Add(content);
        return text;
    }

    private static XElement Element(string name, params (string Name, object Value)[] attributes) =>
        new(Svg + name, attributes.Select(attribute => new XAttribute(attribute.Name, attribute.Value)));

    private sealed record Axis(string Label, double[] Values, double[] Ticks);
}
