using System.Text;
using Capsule.Actors.Timing;

namespace Capsule.Actors.Sending;

/// <summary>What the sender of a frame waits for.</summary>
/// <param name="Timeout">How long, from the write.</param>
internal record Question(TimeSpan Timeout);

/// <summary>A question whose answer nothing but its place identifies. A port has one of these open at a time.</summary>
/// <param name="Timeout">How long, from the write.</param>
/// <param name="Reply">The packet that answers, or null if any line does.</param>
/// <param name="Answered">Gets the answer's event, after it was published.</param>
internal sealed record BareQuestion(TimeSpan Timeout, string? Reply = null, Action<PortEvent>? Answered = null)
    : Question(Timeout);

/// <summary>
/// A port's one open <see cref="BareQuestion"/>. After its timeout it stays open a while longer, so that a late answer
/// is not taken for the next question's. It lives on the station's thread.
/// </summary>
/// <param name="freed">Called when the next question may go sooner than <see cref="FreeAt"/> said.</param>
internal sealed class QuestionSlot(Action freed)
{
    private const int EchoesKept = 16;

    private static readonly TimeSpan LeastGrace = TimeSpan.FromSeconds(1);

    private readonly Queue<byte[]> _echoes = new();
    private Action<PortEvent>? _answered;
    private long _askedAt, _answerBy, _openUntil = long.MinValue;

    public QuestionAsked? Latest { get; private set; }

    /// <summary>
    /// Whether the decoder would take an answer whole. It would not just after the port has opened, when a first line
    /// may be the tail of another.
    /// </summary>
    public bool IsListening
    {
        get;
        set
        {
            (field, var isNews) = (value, value && !field);
            if (isNews)
            {
                freed();
            }
        }
    }

    /// <summary>The timestamp from which the next question may be written.</summary>
    public long FreeAt => IsListening ? _openUntil : long.MaxValue;

    public bool IsOpenAt(long timestamp) => timestamp < _openUntil;

    public void Open(QuestionAsked asked, TimeProvider clock, Action<PortEvent>? answered = null)
    {
        (Latest, _answered, _askedAt) = (asked, answered, asked.Stamp.Timestamp);
        _answerBy = _askedAt + clock.Ticks(asked.Timeout);
        _openUntil = _answerBy + Math.Max(clock.Ticks(LeastGrace), clock.Ticks(asked.Timeout / 2));
        NoteWritten(Encoding.UTF8.GetBytes(asked.Text));
    }

    /// <summary>Remembers a line that was sent, since many instruments print each one back.</summary>
    public void NoteWritten(ReadOnlySpan<byte> line)
    {
        _echoes.Enqueue(WithoutPrompt(line).ToArray());
        if (_echoes.Count > EchoesKept)
        {
            _echoes.Dequeue();
        }
    }

    /// <summary>False for an echo, and for a line that began to arrive before the question was written.</summary>
    public bool MayBeAnswer(ReadOnlySpan<byte> line, long beganAt)
    {
        foreach (var echo in _echoes)
        {
            if (WithoutPrompt(line).SequenceEqual(echo))
            {
                return false;
            }
        }

        return beganAt >= _askedAt;
    }

    /// <summary>The answer has come. Gives whether it was in time, and whom to tell.</summary>
    public (bool IsInTime, Action<PortEvent>? Answered) Close(long timestamp)
    {
        _openUntil = long.MinValue;
        _echoes.Clear();
        freed();
        return (timestamp <= _answerBy, _answered);
    }

    private static ReadOnlySpan<byte> WithoutPrompt(ReadOnlySpan<byte> line) => line.Trim("> \t"u8);
}
