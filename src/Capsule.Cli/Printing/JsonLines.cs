using System.Buffers;
using System.Text.Json;
using Capsule.Actors;
using Capsule.Actors.Json;

namespace Capsule.Cli.Printing;

/// <summary>One JSON object a line. A flood is written in large pieces, and a lone event at once.</summary>
internal sealed class JsonLines : IEventView
{
    private const int PieceBytes = 48 << 10;

    private readonly ArrayBufferWriter<byte> _text = new(PieceBytes * 2);
    private readonly Utf8JsonWriter _json;
    private readonly LineOutput _output;

    public JsonLines(LineOutput output) => (_output, _json) = (output, new Utf8JsonWriter(_text, EventJson.Options));

    public void Show(StationEvent happened)
    {
        EventJson.Write(_json, happened);
        EndLine();
    }

    public void Show(StationStats stats)
    {
        StatsJson.Write(_json, stats);
        EndLine();
    }

    public void Flush()
    {
        _output.Write(_text.WrittenSpan);
        _text.ResetWrittenCount();
    }

    public void Dispose() => _json.Dispose();

    private void EndLine()
    {
        _json.Flush();
        _json.Reset();
        _text.Write("\n"u8);
        if (_text.WrittenCount >= PieceBytes)
        {
            Flush();
        }
    }
}
