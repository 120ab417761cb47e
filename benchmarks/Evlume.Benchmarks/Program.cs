using Evlume.Benchmarks;

if (args is [ScalingBenchmark.ChildCommand, .. var childArguments])
    return ScalingBenchmark.RunChild(childArguments);

(string Name, Action<Table> Run)[] sections =
[
    ("filters", table => FilterBenchmark.Run(Load.Vga, table)),
    ("small", table => FilterBenchmark.RunBriefly(Load.Davis, table)),
    ("large", table => FilterBenchmark.RunBriefly(Load.Hd, table)),
    ("decoding", DecodingBenchmark.Run),
    ("process", ProcessBenchmark.Run),
    ("scaling", ScalingBenchmark.Run),
    ("live", table => LiveLatency.Run(table.Prose())),
    ("soak", table => LiveLatency.Soak(table.Prose(), TimeSpan.FromMinutes(10))),
];
if (args.Except(sections.Select(section => section.Name)).FirstOrDefault() is { } unknown)
{
    string names = string.Join(", ", sections.Select(section => section.Name));
    Console.Error.WriteLine($"There is no benchmark '{unknown}': name any of {names}, or none for all.");
    return 2;
}

var results = new Table(Console.Out);
foreach (var (_, run) in sections.Where(section => args.Length == 0 || args.Contains(section.Name)))
{
    run(results);
    GC.Collect();
}
return 0;
