using System.Text.Json;
using Capsule.Actors.Json;

namespace Capsule.Actors.Tests.Subscriptions;

public sealed class EventTextTests
{
    [Fact]
    public void An_event_has_nothing_of_the_one_before_it_however_long_that_was() =>
        Assert.All([300, 3, 100_000, 5], length => Assert.Equal(
            new string('x', length),
            JsonElement.Parse(EventJson.ToText(Error(length))).GetProperty("reason").GetString()));

    [Fact]
    public void A_short_event_allocates_little_more_than_its_text()
    {
        var happened = Error(300);
        EventJson.ToText(happened);

        var before = Allocated.OnThisThread;
        var text = EventJson.ToText(happened);

        Assert.InRange(Allocated.OnThisThread - before, 0, (text.Length * sizeof(char)) + 500);
    }

    private static ErrorReported Error(int length) => new(new string('x', length));
}
