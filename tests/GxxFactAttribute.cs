namespace Capsule.Testing;

/// <summary>A test that needs g++. It is linked into test projects, as only they refer to xunit.</summary>
internal sealed class GxxFactAttribute : FactAttribute
{
    public GxxFactAttribute() => Skip = Gxx.Missing;
}
