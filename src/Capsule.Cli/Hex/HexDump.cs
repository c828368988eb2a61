using System.Buffers;
using System.Text;
using Capsule.Actors.Settings;
using Capsule.Cli.Shell;

namespace Capsule.Cli.Hex;

/// <summary>
/// Turns a hex dump of any size into bytes as it is read, whichever encoding and form it was saved in.
/// </summary>
internal static class HexDump
{
    /// <summary>Each piece is valid until the next is asked for.</summary>
    /// <param name="saved">The file's bytes.</param>
    /// <param name="name">Its name in errors.</param>
    /// <param name="note">Told at the end of what was left out.</param>
    public static IEnumerable<ReadOnlyMemory<byte>> Read(
        IEnumerable<ReadOnlyMemory<byte>> saved, string name, Action<string>? note = null)
    {
        var bytes = new ArrayBufferWriter<byte>();
        var log = new TerminalLog(bytes);
        foreach (var text in Decode(saved).Append(null))
        {
            FormatException? fault = null;
            try
            {
                log.Feed(text);
            }
            catch (FormatException cause)
            {
                fault = cause;
            }

            // What came before a fault is still worth decoding.
            yield return bytes.WrittenMemory;
            bytes.ResetWrittenCount();
            if (fault is not null)
            {
                throw ToolException.Usage($"{name}:{log.Line}: {fault.Message}", fault);
            }
        }

        if (log.HasBothDirections)
        {
            note?.Invoke($"note: {name} has both directions; only what was received is decoded");
        }
    }

    private static IEnumerable<string?> Decode(IEnumerable<ReadOnlyMemory<byte>> saved)
    {
        Decoder? decoder = null;
        foreach (var piece in saved)
        {
            decoder ??= (SavedText.WideEncodingOf(piece.Span) ?? Encoding.UTF8).GetDecoder();
            var letters = new char[piece.Length + 4];
            yield return new string(letters, 0, decoder.GetChars(piece.Span, letters, flush: false))
                .Replace("\uFEFF", "", StringComparison.Ordinal);
        }
    }
}
