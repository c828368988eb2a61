namespace Capsule.Protocol.Tests;

/// <summary>Damage that keeps input close enough to valid to get deep into a reader.</summary>
internal static class Mutation
{
    public static byte[] Of(byte[] original, byte[] donor, Random random)
    {
        var bytes = original.ToList();
        for (var edits = random.Next(1, 4); edits > 0; edits--)
        {
            var at = random.Next(bytes.Count + 1);
            switch (at < bytes.Count ? random.Next(6) : 0)
            {
                case 0: bytes.InsertRange(at, donor.Skip(random.Next(donor.Length + 1)).Take(random.Next(1, 20))); break;
                case 1: bytes.RemoveAt(at); break;
                case 2: bytes[at] ^= (byte)(1 << random.Next(8)); break;
                case 3: bytes[at] = 0xFF; break;
                case 4: bytes.Insert(at, (byte)random.Next(256)); break;
                default: bytes[at] = (byte)random.Next(256); break;
            }
        }

        return [.. bytes];
    }
}
