using Capsule.Actors.Ports;
using Capsule.Cli.Shell;
using Capsule.Protocol;

namespace Capsule.Cli.Containers;

/// <summary>Reads containers and their parts, each whole, since one CRC covers it all.</summary>
internal static class ContainerFile
{
    private const int MaxLength = 2_000_000_000;

    // What Base64 makes of this still fits, with the longest header.
    private const int MaxPartLength = 1_499_000_000;

    public static CapsuleContainer Read(string path, bool verify) =>
        CapsuleContainer.Parse(ReadAll(path, MaxLength), verifyCrc: verify, validateEncoding: verify);

    public static ReadOnlyMemory<byte> ReadPart(string path) => ReadAll(path, MaxPartLength);

    /// <summary>A container's verified payload and the port that it names; any other input as it comes.</summary>
    public static (IEnumerable<ReadOnlyMemory<byte>> Pieces, string? Port) Unseal(
        IEnumerable<ReadOnlyMemory<byte>> pieces, string path)
    {
        var input = pieces.GetEnumerator();
        var start = new MemoryStream();
        while (MayStillBeOne(Written(start).Span) && input.MoveNext())
        {
            start.Write(input.Current.Span);
        }

        if (!ContainerPrelude.Starts(Written(start).Span))
        {
            return (start.Length == 0 ? [] : Rest(input).Prepend(Written(start)), null);
        }

        try
        {
            var container = CapsuleContainer.Parse(Gather(Rest(input), start, MaxLength, path));
            var port = CaptureSeal.PortOf(container);
            return ([container.Payload], port is not null && PortNames.Fault(port) is null ? port : null);
        }
        catch (ContainerException fault)
        {
            var mend = fault.Error == ContainerError.CrcMismatch ? " `capsule container unpack` skips this check." : "";
            throw ToolException.Failed($"{path} is a container. {fault.Message}{mend}", fault);
        }
    }

    // A live pipe must not be kept waiting for bytes that could not make a difference.
    private static bool MayStillBeOne(ReadOnlySpan<byte> start) => start.Length < ContainerPrelude.Length
        && start.CommonPrefixLength(ContainerPrelude.Magic) == Math.Min(start.Length, ContainerPrelude.Magic.Length);

    private static ReadOnlyMemory<byte> ReadAll(string path, int limit)
    {
        using var file = Directory.Exists(path)
            ? throw new IOException($"{path} is a folder; name a file")
            : File.OpenRead(path);
        var length = file.CanSeek ? file.Length : 0;
        return length > limit
            ? throw TooLong(path, limit)
            : Gather(Pieces(), new MemoryStream((int)length), limit, path);

        IEnumerable<ReadOnlyMemory<byte>> Pieces()
        {
            var buffer = new byte[64 << 10];
            while (file.Read(buffer) is > 0 and var count)
            {
                yield return buffer.AsMemory(0, count);
            }
        }
    }

    private static ReadOnlyMemory<byte> Gather(
        IEnumerable<ReadOnlyMemory<byte>> pieces, MemoryStream all, int limit, string path)
    {
        foreach (var piece in pieces)
        {
            all.Write(all.Length + piece.Length <= limit ? piece.Span : throw TooLong(path, limit));
        }

        return Written(all);
    }

    private static IEnumerable<ReadOnlyMemory<byte>> Rest(IEnumerator<ReadOnlyMemory<byte>> input)
    {
        while (input.MoveNext())
        {
            yield return input.Current;
        }
    }

    private static ReadOnlyMemory<byte> Written(MemoryStream stream) =>
        stream.GetBuffer().AsMemory(0, (int)stream.Length);

    private static IOException TooLong(string path, int limit) =>
        new($"{path} is over the {limit / 1_000_000} MB that the tool holds of a container; split it");
}
