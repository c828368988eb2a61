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
    var before = ProcessorTicks();
    await benchmark.RunAsync(report);

    // On a virtual machine, figures are only as good as the share of time in which it had its processors.
    if (ProcessorTicks().Zip(before, (now, then) => now - then).ToList() is [.., var stolen] spent)
    {
        report.Figure("processor time stolen by the host meanwhile", 100.0 * stolen / spent.Sum(), "%");
    }
}

return report.Missed == 0 ? 0 : 1;

// Linux's account of all processors. The eighth figure is the stolen time.
static long[] ProcessorTicks() => OperatingSystem.IsLinux()
    ? [.. File.ReadLines("/proc/stat").First().Split(' ', StringSplitOptions.RemoveEmptyEntries)[1..9].Select(long.Parse)]
    : [];
