using Microsoft.Extensions.DependencyInjection;

namespace Capsule.Actors.Handlers;

/// <summary>The host's services, and before them the station's own, which no scope replaces.</summary>
internal interface IStationServices : IServiceProvider
{
    object? GetOwn(Type serviceType);
}

/// <summary>The services of one life of a handler. Ending it disposes the handler and its scoped services.</summary>
internal sealed class HandlerScope(IServiceProvider station) : IServiceProvider
{
    private readonly AsyncServiceScope? _scope = station.GetService<IServiceScopeFactory>()?.CreateAsyncScope();
    private object? _handler;

    /// <summary>Whether it has built a plain handler. An actor is disposed by Akka.</summary>
    public bool HasPlainHandler => _handler is not null;

    public object? GetService(Type serviceType) =>
        serviceType == typeof(IServiceProvider) ? this
        : ((IStationServices)station).GetOwn(serviceType)
            ?? (_scope?.ServiceProvider ?? station).GetService(serviceType);

    public object Create(Type type)
    {
        var made = ActivatorUtilities.CreateInstance(this, type);
        _handler = made is Akka.Actor.ActorBase ? null : made;
        return made;
    }

    /// <summary>It blocks, since the next life must not begin before this one has let go of what it holds.</summary>
    public void End() => Task.Run(async () =>
    {
        try
        {
            if (_handler is IAsyncDisposable handler)
            {
                await handler.DisposeAsync().ConfigureAwait(false);
            }
            else
            {
                (_handler as IDisposable)?.Dispose();
            }
        }
        finally
        {
            if (_scope is { } scope)
            {
                await scope.DisposeAsync().ConfigureAwait(false);
            }
        }
    }).GetAwaiter().GetResult();
}
