namespace Capsule.Testing;

/// <summary>
/// A test that needs other programs, and is skipped without them, but never in CI. It is linked into test projects, as
/// only they refer to xunit.
/// </summary>
internal sealed class FactWithAttribute : FactAttribute
{
    public FactWithAttribute(params string[] programs) =>
        Skip = Environment.GetEnvironmentVariable("CAPSULE_CI") is null or ""
            && programs.FirstOrDefault(program => Installed.Find(program) is null) is { } missing
                ? $"{missing} is not installed"
                : null;
}
