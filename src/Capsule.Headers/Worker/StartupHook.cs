using Capsule.Headers;

/// <summary>
/// The runtime calls this before a program's <c>Main</c> when <c>DOTNET_STARTUP_HOOKS</c> names this assembly. It looks
/// for exactly this name, outside any namespace.
/// </summary>
internal static class StartupHook
{
    /// <summary>Never returns: the program itself must not run a second time.</summary>
    public static void Initialize()
    {
        Worker.Run();
        Environment.Exit(0);
    }
}
