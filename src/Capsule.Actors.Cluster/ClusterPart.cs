using System.Net.Sockets;
using Capsule.Actors.Cluster.Membership;
using Capsule.Actors.Cluster.Sessions;
using Capsule.Actors.Stations;

namespace Capsule.Actors.Cluster;

/// <summary>
/// Keeps a station in its cluster, for ever. A member that was downed can only come back as a new actor system, so the
/// cluster has one of its own, and the station never waits for it.
/// </summary>
internal sealed class ClusterPart : IStationPart
{
    private static readonly TimeSpan RetryAfter = TimeSpan.FromSeconds(2);

    // Within the time that a station gives its parts.
    private static readonly TimeSpan StopsWithin = TimeSpan.FromMilliseconds(600);

    private readonly TaskCompletionSource _stop = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly NodeContext _context;
    private readonly Node _node;
    private readonly Trust? _trust;
    private Task _running = Task.CompletedTask;

    public ClusterPart(Station station, ClusterPlan plan, Trust? trust)
    {
        _context = new NodeContext(station, plan);
        (_node, _trust) = (new Node(_context), trust);
    }

    public async Task StartAsync(CancellationToken cancellationToken)
    {
        await _node.StartAsync().ConfigureAwait(false);
        _running = Task.Run(RunAsync, CancellationToken.None);
    }

    public async Task StopAsync()
    {
        await _node.StopAsync().ConfigureAwait(false);
        _stop.TrySetResult();
        await _running.WaitAsync(StopsWithin).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    private async Task RunAsync()
    {
        var contacts = new Contacts(_context.Plan.Seeds.Select(seed => seed.ToString()));
        while (!_stop.Task.IsCompleted)
        {
            try
            {
                await ClusterSystem.RunAsync(_context, _node, _trust, contacts, _stop.Task).ConfigureAwait(false);
            }
            catch (Exception error)
            {
                var cause = error.GetBaseException();
                cause = cause is SocketException refused ? _context.Plan.Listen.Explain(refused) : cause;
                _context.Complain($"this node cannot join its cluster, and will keep trying: {cause.Message}");
                await Task.WhenAny(_stop.Task, Task.Delay(RetryAfter)).ConfigureAwait(false);
            }
        }
    }
}
