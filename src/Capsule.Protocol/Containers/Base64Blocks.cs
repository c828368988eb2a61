using System.Buffers;
using System.Buffers.Text;

namespace Capsule.Protocol;

/// <summary>Encoding B.</summary>
internal static class Base64Blocks
{
    private static readonly SearchValues<byte> Alphabet =
        SearchValues.Create("ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/="u8);

    public static byte[] Encode(ReadOnlySpan<byte> bytes)
    {
        var text = new byte[Base64.GetMaxEncodedToUtf8Length(bytes.Length)];
        Base64.EncodeToUtf8(bytes, text, out _, out _);
        return text;
    }

    public static ReadOnlyMemory<byte> Decode(ReadOnlySpan<byte> text, ContainerBlock block)
    {
        // .NET's decoder would pass over white space.
        if (text.Length % 4 != 0 || text.ContainsAnyExcept(Alphabet)) throw Invalid(block);
        var bytes = new byte[Base64.GetMaxDecodedFromUtf8Length(text.Length)];
        var length = 0;
        while (!text.IsEmpty)
        {
            // More groups may follow a padded one, so each run up to its padding is decoded alone.
            var end = text.IndexOf((byte)'=') is >= 0 and var padding ? (padding | 3) + 1 : text.Length;
            if (Base64.DecodeFromUtf8(text[..end], bytes.AsSpan(length), out _, out var written)
                != OperationStatus.Done)
                throw Invalid(block);
            length += written;
            text = text[end..];
        }

        return bytes.AsMemory(0, length);
    }

    private static ContainerException Invalid(ContainerBlock block) =>
        ContainerException.In(block, ContainerError.InvalidBase64, "is not padded Base64 without white space.");
}
