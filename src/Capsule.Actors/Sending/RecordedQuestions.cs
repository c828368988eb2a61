using Capsule.Actors.Events;
using Capsule.Actors.Ports;

namespace Capsule.Actors.Sending;

/// <summary>A replay writes nothing, so it opens each question when it meets the event of its asking.</summary>
internal sealed class RecordedQuestions(PortSet ports, TimeProvider clock) : IEventSink
{
    public void OnEvent(StationEvent happened)
    {
        if (happened is QuestionAsked asked)
        {
            ports.Find(asked.Port)?.Outbox.Questions.Open(asked, clock);
        }
    }
}
