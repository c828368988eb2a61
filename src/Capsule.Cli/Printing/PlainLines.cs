using System.Text;
using Capsule.Actors;

namespace Capsule.Cli.Printing;

/// <summary>A line for each event, for people and for grep.</summary>
internal sealed class PlainLines(LineOutput output) : IEventView
{
    private const int PieceLetters = 32 << 10;

    private readonly StringBuilder _text = new();

    public void Show(StationEvent happened)
    {
        if (EventText.Line(happened) is { } line && _text.Append(line).Append('\n').Length >= PieceLetters)
        {
            Flush();
        }
    }

    public void Show(StationStats stats) => _text.AppendJoin('\n', EventText.Lines(stats).Append(""));

    public void Flush()
    {
        output.Write(Encoding.UTF8.GetBytes(_text.ToString()));
        _text.Clear();
    }

    public void Dispose()
    {
    }
}
