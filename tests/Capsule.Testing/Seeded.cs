using CsCheck;

namespace Capsule.Testing;

/// <summary>CsCheck seeds only the first of its samples; here every one follows from a fixed seed.</summary>
public static class Seeded
{
    public static void Check<T>(Gen<T> samples, Action<T> assert, int count = 300)
    {
        for (var i = 0u; i < count; i++)
        {
            samples.Sample(assert, seed: new PCG(i, 0x9E3779B97F4A7C15 * (i + 1)).ToString(), iter: 1, threads: 1);
        }
    }
}
