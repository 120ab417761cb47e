using System.CommandLine;

namespace Evlume.Cli.Options;

/// <summary>A table of numeric options, each of which sets one part of an immutable record.</summary>
internal sealed class NumberOptions<T>
{
    private readonly List<(Option<double?> Option, Func<T, double, T> Set)> _entries = [];

    public NumberOptions<T> With(string name, double least, double greatest, string description, Func<T, double, T> set)
    {
        _entries.Add((new Option<double?>(name) { Description = description }.Within(least, greatest), set));
        return this;
    }

    public void AddTo(Command command)
    {
        foreach (var (option, _) in _entries)
            command.Add(option);
    }

    /// <summary>The record with every given option applied.</summary>
    public T Apply(T start, ParseResult parsed) =>
        _entries.Aggregate(start, (value, entry) => parsed.GetValue(entry.Option) is { } given ? entry.Set(value, given) : value);

    public bool IsGiven(string name, ParseResult parsed) =>
        _entries.Any(entry => entry.Option.Name == name && parsed.GetValue(entry.Option) is not null);

    /// <summary>The name of an option that was given, if any was.</summary>
    public string? FirstGiven(ParseResult parsed) =>
        _entries.FirstOrDefault(entry => parsed.GetValue(entry.Option) is not null).Option?.Name;
}
