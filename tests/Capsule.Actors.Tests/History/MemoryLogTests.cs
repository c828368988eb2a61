using System.Text;
using Capsule.Actors.History;

namespace Capsule.Actors.Tests.History;

public sealed class MemoryLogTests
{
    private static readonly DateTimeOffset Start = new(2026, 6, 1, 12, 0, 0, TimeSpan.Zero);

    [Theory]
    [InlineData(20)] // The number of entries fills a lane.
    [InlineData(2000)] // Their text does.
    public void A_full_lane_has_its_newest_entries_whole_and_says_from_when(int longest)
    {
        var (log, random) = (new MemoryLog(), new Random(longest));
        var added = Enumerable.Range(0, 3 * MemoryLog.LaneEntries)
            .Select(i => At(i, "text", $"{i}é🚀{new string('x', random.Next(longest))}")).ToList();

        added.ForEach(log.Add);

        var bytes = 0;
        var fitting = Enumerable.Reverse(added).Take(MemoryLog.LaneEntries)
            .TakeWhile(entry => (bytes += Encoding.UTF8.GetByteCount(entry.Json)) <= MemoryLog.LaneBytes).Count();
        Assert.Equal(added[^fitting..], All(log));
        Assert.Equal(Grid.Of(added[^(fitting + 1)].Time) + 1, log.KeptFrom("text"));
    }

    [Fact]
    public void An_entry_larger_than_its_lane_is_kept_until_the_next()
    {
        var log = new MemoryLog();
        LogEntry[] entries = [At(0, "text", "a"), At(1, "text", new('x', MemoryLog.LaneBytes + 1)), At(2, "text", "b")];

        foreach (var entry in entries)
        {
            log.Add(entry);
            Assert.Equal([entry], All(log));
        }
    }

    [Fact]
    public void The_limit_takes_the_newest_by_time_and_ties_keep_their_order()
    {
        var (log, random) = (new MemoryLog(), new Random(1));
        var added = Enumerable.Range(0, 500)
            .Select(i => At(random.Next(50), i % 3 == 0 ? "mark" : "alarm", $"{i}")).ToList();
        added.ForEach(log.Add);
        var (from, to) = (Start.AddSeconds(10), Start.AddSeconds(40));

        var read = log.Read(["mark", "alarm"], Grid.Of(from), Grid.Of(to), limit: 100);

        Assert.Equal(added.Where(e => e.Time >= from && e.Time < to).OrderBy(e => e.Time).TakeLast(100), read);
    }

    [Fact]
    public void Repeats_fold_into_their_own_entry_until_it_has_left()
    {
        var log = new MemoryLog();
        foreach (var request in Enumerable.Range(0, MemoryLog.LaneEntries + 1).Concat([7, 7, 0]))
        {
            log.Add(At(request, "command", $"{request}") with { Request = request });
        }

        var entries = All(log);

        Assert.Equal(
            At(7, "command", "7") with { Request = 7, Repeats = 2, LastRepeat = Start.AddSeconds(7) },
            Assert.Single(entries, entry => entry.Repeats > 0));
        Assert.Equal(["0", "2"], entries[..2].Select(entry => entry.Json));
    }

    private static LogEntry At(int second, string type, string json) => new(Start.AddSeconds(second), type, json);

    private static List<LogEntry> All(MemoryLog log) => log.Read(LogQuery.AllTypes, 0, Grid.End, LogQuery.MaxLimit);
}
