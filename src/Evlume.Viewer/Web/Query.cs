using System.Globalization;
using Evlume.Viewer.Tuning;
using Microsoft.AspNetCore.Http;

namespace Evlume.Viewer.Web;

/// <summary>A request's query, checked. It holds the whole view, so no request changes what another is answered.</summary>
internal sealed class Query(IQueryCollection values)
{
    /// <summary>Thirty years: more than any recording lasts, and far from overflow.</summary>
    private const long LatestUs = 1_000_000_000_000_000;

    public bool Has(string name) => values.ContainsKey(name);

    public string Text(string name) =>
        values[name] is [{ } text] ? text : throw new EvlumeException($"The request must give {name} once.");

    public double Number(string name, double least, double greatest) =>
        double.TryParse(Text(name), NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
        && value >= least && value <= greatest
            ? value
            : throw new EvlumeException($"{name} cannot be '{Text(name)}': give a number from {least} to {greatest}.");

    /// <summary>Microseconds from the recording's start.</summary>
    public long Time(string name) => (long)Math.Round(Number(name, 0, LatestUs));

    /// <summary>The times <c>from</c> and <c>to</c>, which must rise.</summary>
    public (long FromUs, long ToUs) Range(long longestUs = LatestUs)
    {
        long fromUs = Time("from");
        return (fromUs, (long)Math.Round(Number("to", fromUs + 1, fromUs + longestUs)));
    }

    /// <summary>The options with the request's <c>method</c> and parameters.</summary>
    public ReconstructionOptions Tune(ReconstructionOptions options)
    {
        if (Has("method"))
        {
            string asked = Text("method");
            string name = Array.Find(Enum.GetNames<Method>(), name => name.Equals(asked, StringComparison.OrdinalIgnoreCase))
                ?? throw new EvlumeException($"There is no method '{asked}'.");
            options = options with { Method = Enum.Parse<Method>(name) };
        }
        var tuned = Parameter.All.Where(parameter => Has(parameter.Name))
            .Aggregate(options, (partly, parameter) => parameter.Set(partly, Number(parameter.Name, -1e9, 1e9)));

        // The command for a changed camera states its thresholds, and stated thresholds are meant as they stand.
        return tuned.Profile == options.Profile ? tuned : tuned with { Profile = tuned.Profile with { MeanLoss = 0 } };
    }
}
