using System.Reflection;
using Capsule.Benchmarks;

// dotnet run -c Release --project tests/Capsule.Benchmarks -- [NAME…] [OPTION=VALUE…]
var all = Assembly.GetExecutingAssembly().GetTypes()
    .Where(type => type.IsAssignableTo(typeof(IBenchmark)) && !type.IsAbstract)
    .Select(type => (IBenchmark)Activator.CreateInstance(type)!)
    .OrderBy(benchmark => benchmark.Name, StringComparer.Ordinal)
    .ToList();

var names = args.Where(arg => !arg.Contains('=', StringComparison.Ordinal)).ToList();
if (names.Find(name => !all.Exists(benchmark => benchmark.Name == name)) is { } unknown)
{
    Console.Error.WriteLine(
        $"There is no benchmark '{unknown}'. Choose from: {string.Join(", ", all.Select(b => b.Name))}.");
    return 2;
}

var report = new Report(args.Except(names));
foreach (var benchmark in all.Where(b => names.Count == 0 ? b.RunsByDefault : names.Contains(b.Name)))
{
    Console.WriteLine($"\n## {benchmark.Name}");
    await benchmark.RunAsync(report);
}

return report.Missed == 0 ? 0 : 1;
