namespace Capsule.Benchmarks;

/// <summary>One measurement with its baseline. The program finds every class that implements this.</summary>
internal interface IBenchmark
{
    /// <summary>The word that selects it on the command line.</summary>
    string Name { get; }

    /// <summary>False for those that take many minutes and run only when named.</summary>
    bool RunsByDefault => true;

    Task RunAsync(Report report);
}
