using System.Diagnostics;
using System.Text;
using Capsule.Protocol;

namespace Capsule.Agreement;

/// <summary>The checks against crcmod and npm's cobs, and what all checks need.</summary>
internal static class Peers
{
    public static void Crcmod(Random random)
    {
        var cases = CrcCatalog.All
            .SelectMany(_ => (int[])[0, 1, 9, 300], (crc, length) => (Crc: crc, Data: Bytes(random, length, 0.01)))
            .ToList();
        var questions =
            from one in cases
            let crc = one.Crc.Parameters
            select $"{crc.Width:X} {crc.Poly:X} {crc.Init:X} {(crc.Reflect ? 1 : 0)} {crc.XorOut:X} {Hex(one.Data)}";

        // Debian's own Python, which has Debian's packages.
        var theirs = Run("/usr/bin/python3", "crc.py", Lines(questions));
        Agree("CRCs with crcmod", cases.Select(one => $"{one.Crc.Compute(one.Data):X}"), theirs);
    }

    public static void Cobs(Random random)
    {
        var cobs = Framings.Cobs();
        var payloads = Enumerable.Range(1, 800)
            .SelectMany(_ => (double[])[0, 0.01, 0.5], (length, zeros) => Bytes(random, length, zeros)).ToList();

        var decoded = Run("node", "stuff.js decode", Lines(payloads.Select(bytes => Hex(Frame(cobs, 0, bytes)[..^1]))));
        Agree("our COBS frames, read by npm's cobs", payloads.Select(Hex), decoded);

        var encoded = Run("node", "stuff.js encode", Lines(payloads.Select(Hex)));
        var found = Deframe(cobs, Convert.FromHexString(string.Concat(encoded.Select(frame => frame + "00"))));
        Agree("frames of npm's cobs, read by us", found.Select(Hex), payloads.Select(Hex));
    }

    public static byte[] Frame(IFraming framing, uint id, byte[] payload)
    {
        var framer = framing.CreateFramer();
        var room = new byte[framer.GetMaxFrameLength(payload.Length)];
        return room[..framer.Write(id, payload, room)];
    }

    public static IEnumerable<byte[]> Deframe(IFraming framing, byte[] stream) =>
        new Trial(((BuiltInFraming)framing).Options, stream, seesStart: true).Frames.Select(frame => frame.Payload);

    public static string[] Run(string program, string arguments, byte[] input)
    {
        using var process = Process.Start(
            new ProcessStartInfo(program, arguments) { RedirectStandardInput = true, RedirectStandardOutput = true })!;
        var output = process.StandardOutput.ReadToEndAsync();
        process.StandardInput.BaseStream.Write(input);
        process.StandardInput.Close();
        process.WaitForExit();
        return process.ExitCode == 0
            ? output.Result.Split(['\r', '\n'], StringSplitOptions.RemoveEmptyEntries)
            : throw new InvalidOperationException($"{program} {arguments} failed with status {process.ExitCode}.");
    }

    public static void Agree(string what, IEnumerable<string> ours, IEnumerable<string> theirs)
    {
        var (left, right) = (ours.ToList(), theirs.ToList());
        var same = left.Zip(right).TakeWhile(pair => pair.First == pair.Second).Count();
        if (same == 0 || same < Math.Max(left.Count, right.Count))
        {
            throw new InvalidOperationException(
                $"{what}: case {same} is '{left.ElementAtOrDefault(same)}', not '{right.ElementAtOrDefault(same)}'.");
        }

        Console.WriteLine($"{what}: all {same} agree");
    }

    private static string Hex(byte[] bytes) => Convert.ToHexString(bytes);

    private static byte[] Lines(IEnumerable<string> lines) =>
        Encoding.ASCII.GetBytes(string.Concat(lines.Select(line => line + "\n")));

    private static byte[] Bytes(Random random, int length, double zeros) =>
        [.. Enumerable.Range(0, length).Select(_ => (byte)(random.NextDouble() < zeros ? 0 : random.Next(1, 256)))];
}
