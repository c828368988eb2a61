using System.Net.Sockets;
using Capsule.Actors.Cluster.Membership;
using Capsule.Actors.Cluster.Sessions;
using Microsoft.Extensions.DependencyInjection;

namespace Capsule.Actors.Cluster;

/// <summary>
/// Keeps a station in its cluster, for ever. A member that was downed can only come back as a new actor system, so the
/// cluster has one of its own, and the station never waits for it.
/// </summary>
internal sealed class ClusterPart(ClusterPlan plan, Trust? trust, IReadOnlyList<string> warnings) : IStationPart
{
    private static readonly TimeSpan RetryAfter = TimeSpan.FromSeconds(2);

    // Within the time that a station gives its parts.
    private static readonly TimeSpan StopsWithin = TimeSpan.FromMilliseconds(600);

    private readonly TaskCompletionSource _stop = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private Node? _node;
    private Task _running = Task.CompletedTask;

    public IReadOnlyList<string> Warnings => warnings;

    public async Task StartAsync(IStationContext context, CancellationToken cancellationToken)
    {
        var shared = new NodeContext(context.Services.GetRequiredService<Station>(), plan);
        var node = _node = new Node(shared);
        await node.StartAsync().ConfigureAwait(false);
        _running = Task.Run(() => StayJoinedAsync(node, shared), CancellationToken.None);
    }

    public async Task StopAsync()
    {
        await (_node?.StopAsync() ?? Task.CompletedTask).ConfigureAwait(false);
        _stop.TrySetResult();
        await _running.WaitAsync(StopsWithin).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    private async Task StayJoinedAsync(Node node, NodeContext context)
    {
        var contacts = new Contacts(context.Plan.Seeds.Select(seed => seed.ToString()));
        while (!_stop.Task.IsCompleted)
        {
            try
            {
                await ClusterSystem.RunAsync(context, node, trust, contacts, _stop.Task).ConfigureAwait(false);
            }
            catch (Exception error)
            {
                var cause = error.GetBaseException();
                cause = cause is SocketException refused ? context.Plan.Listen.Explain(refused) : cause;
                context.Complain($"this node cannot join its cluster, and will keep trying: {cause.Message}");
                await Task.WhenAny(_stop.Task, Task.Delay(RetryAfter)).ConfigureAwait(false);
            }
        }
    }
}
