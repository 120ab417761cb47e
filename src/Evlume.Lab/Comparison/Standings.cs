using Evlume.Lab.Metrics;

namespace Evlume.Lab.Comparison;

/// <summary>The paper's Table 1: each contender's mean scores on each recording, and over all of them.</summary>
internal sealed class Standings
{
    public const string FitNote = "* Gain and offset fitted to each image.";

    public Standings(IReadOnlyList<Contest> contests)
    {
        Contests = contests;
        Contenders = [.. contests.OrderByDescending(contest => contest.Entries.Count)
            .SelectMany(contest => contest.Entries).Select(entry => entry.Label).Distinct()];
        Rows = [.. contests.Select(contest =>
            new Row(contest.Recording, contest.Entries.ToDictionary(entry => entry.Label, entry => entry.Evaluation.Mean)))];

        // Scores against a reference and against withheld frames measure different things, so they have no common mean.
        if (contests.DistinctBy(contest => contest.WithholdsFrames).Count() == 1)
        {
            Mean = new("mean", Contenders.Where(label => Rows.All(row => row.Scores.ContainsKey(label)))
                .ToDictionary(label => label, label => Scores.Mean([.. Rows.Select(row => row.Scores[label])])));
        }
        if (Mean is not null && contests.Count > 1)
            Rows = [.. Rows, Mean];
    }

    public IReadOnlyList<Contest> Contests { get; }

    /// <summary>Their labels, in the order of the columns.</summary>
    public IReadOnlyList<string> Contenders { get; }

    /// <summary>One a recording, and then the mean if there are several.</summary>
    public IReadOnlyList<Row> Rows { get; }

    /// <summary>Of the contenders that ran on every recording; each recording counts the same.</summary>
    public Row? Mean { get; }

    public bool HasFits => Contests.Any(contest => contest.Entries.Any(entry => entry.IsFitted));

    /// <summary>Those of some measures that were taken.</summary>
    public IReadOnlyList<Measure> Taken(IEnumerable<Measure> measures) =>
        [.. measures.Where(measure => Rows.Any(row => row.Scores.Values.Any(scores => !double.IsNaN(measure.Of(scores)))))];

    /// <summary>One line of the table, with its scores by contender's label.</summary>
    internal sealed record Row(string Name, IReadOnlyDictionary<string, Scores> Scores)
    {
        public (string Text, bool IsBest) Cell(Measure measure, string contender) => Scores.TryGetValue(contender, out var scores)
            ? (measure.Show(scores), measure.IsBest(scores, Scores.Values))
            : ("-", false);
    }
}
