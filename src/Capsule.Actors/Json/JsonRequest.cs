using Capsule.Actors.Settings;

namespace Capsule.Actors.Json;

/// <summary>A request as it comes on standard input or over HTTP.</summary>
internal abstract record JsonRequest(string? Ref)
{
    public const int MaxLength = 64 * 1024;

    /// <summary>Never throws: what cannot be read becomes an <see cref="Unreadable"/>.</summary>
    public static JsonRequest Parse(ReadOnlySpan<byte> utf8) => RequestReader.Read(utf8);

    /// <summary>Gives the request's final event, which is published too.</summary>
    public abstract Task<StationEvent> SubmitAsync(Station station);

    protected Task<StationEvent> FailAsync(Station station, string reason) =>
        station.Core.Loop.InvokeAsync<StationEvent>(() =>
        {
            var error = new ErrorReported(reason) { Ref = Ref, Stamp = station.Core.Now };
            station.Core.Events.Publish(error);
            return error;
        });

    public sealed record Send(string Port, byte Id, byte[] Payload, string? Ref) : JsonRequest(Ref)
    {
        public override async Task<StationEvent> SubmitAsync(Station station) =>
            await station.SendFrameAsync(Port, Id, Payload, Ref).ConfigureAwait(false);
    }

    public sealed record Command(CommandRequest Request) : JsonRequest(Request.Ref)
    {
        public override async Task<StationEvent> SubmitAsync(Station station) =>
            await station.CommandAsync(Request).ConfigureAwait(false);
    }

    public sealed record Cancel(string Name, string? Ref) : JsonRequest(Ref)
    {
        public override async Task<StationEvent> SubmitAsync(Station station) =>
            await station.CancelAsync(Name).ConfigureAwait(false) is [.., var last]
                ? last
                : await FailAsync(
                    station, $"no command named or tagged {SavedText.Quote(Name)} is under way, so none was cancelled")
                    .ConfigureAwait(false);
    }

    public sealed record Unreadable(string Reason, string? Ref) : JsonRequest(Ref)
    {
        public override Task<StationEvent> SubmitAsync(Station station) => FailAsync(station, Reason);
    }
}
