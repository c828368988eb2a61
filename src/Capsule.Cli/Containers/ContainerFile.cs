using Capsule.Protocol;

namespace Capsule.Cli.Containers;

/// <summary>Reads containers and their parts, each whole.</summary>
internal static class ContainerFile
{
    private const int MaxLength = 2_000_000_000;

    // What Base64 makes of this still fits, with the longest header.
    private const int MaxPartLength = 1_499_000_000;

    public static CapsuleContainer Read(string path, bool verify) =>
        CapsuleContainer.Parse(ReadAll(path, MaxLength), verifyCrc: verify, validateEncoding: verify);

    public static ReadOnlyMemory<byte> ReadPart(string path) => ReadAll(path, MaxPartLength);

    /// <summary>Takes constant memory, unless the file is a pipe.</summary>
    /// <exception cref="ContainerException">The first check that failed.</exception>
    public static void Verify(string path)
    {
        using var file = Open(path);
        _ = file.CanSeek ? new StreamedContainer(file).Head : CapsuleContainer.Parse(ReadAll(file, MaxLength, path));
    }

    private static FileStream Open(string path) =>
        Directory.Exists(path) ? throw new IOException($"{path} is a folder; name a file") : File.OpenRead(path);

    private static ReadOnlyMemory<byte> ReadAll(string path, int limit)
    {
        using var file = Open(path);
        return ReadAll(file, limit, path);
    }

    private static ReadOnlyMemory<byte> ReadAll(FileStream file, int limit, string path)
    {
        var length = file.CanSeek ? file.Length : 0;
        var all = new MemoryStream(length <= limit ? (int)length : throw TooLong(path, limit));
        var buffer = new byte[64 << 10];
        while (file.Read(buffer) is > 0 and var count)
        {
            all.Write(buffer, 0, all.Length + count <= limit ? count : throw TooLong(path, limit));
        }

        return all.GetBuffer().AsMemory(0, (int)all.Length);
    }

    private static IOException TooLong(string path, int limit) =>
        new($"{path} is over the {limit / 1_000_000} MB that the tool holds of a container; split it");
}
