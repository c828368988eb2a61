using Akka.Actor;
using Akka.Event;
using Capsule.Actors.Loop;
using Capsule.Actors.Timing;

namespace Capsule.Actors.Supervision;

/// <summary>
/// A parent of named actors, such as <c>/user/capsule/ports</c>. It watches them and makes them again when they die.
/// The members are kept here and not in the parent actor, so that they survive its death too.
/// </summary>
internal sealed class ActorGroup(string name, LoopDispatcher dispatcher, ILoggingAdapter log) : ISupervised
{
    private readonly StationLoop _loop = dispatcher.Loop;
    private readonly List<Member> _members = [];
    private IActorRef? _parent;

    public string Name => name;

    public Props Props => dispatcher.PropsFor(() => new GroupActor(this));

    /// <summary>Completes when the member's actor has started. Any thread may call it.</summary>
    public Task AddAsync(ISupervised supervised)
    {
        var member = new Member(supervised);
        _loop.Post(() =>
        {
            _members.Add(member);
            _parent?.Tell(MemberAdded.Instance, ActorRefs.NoSender);
        });
        return member.Started.Task;
    }

    void ISupervised.OnCreated(IActorRef actor)
    {
    }

    Directive ISupervised.OnFailure(Exception error) => Directive.Stop;

    TimeSpan? ISupervised.OnTerminated(bool withGroup)
    {
        if (!withGroup)
        {
            log.Warning("The actor '{0}' was stopped, and is started again.", name);
        }

        return TimeSpan.Zero;
    }

    private void OnTerminated(Member member, bool withGroup)
    {
        member.Actor = null;
        if (member.Supervised.OnTerminated(withGroup) is { } delay)
        {
            member.DueAt = _loop.Clock.After(delay);
        }
        else
        {
            _members.Remove(member);
        }
    }

    private sealed class Member(ISupervised supervised)
    {
        public ISupervised Supervised => supervised;

        public TaskCompletionSource Started { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

        public IActorRef? Actor { get; set; }

        public long DueAt { get; set; } = long.MinValue;
    }

    private sealed record MemberAdded : IDeadLetterSuppression
    {
        public static MemberAdded Instance { get; } = new();
    }

#pragma warning disable CA1001 // An actor lets go of what it owns in PostStop.
    private sealed class GroupActor(ActorGroup group) : UntypedActor
#pragma warning restore CA1001
    {
        private Deadline _deadline = null!;

        protected override void PreStart()
        {
            var self = group._parent = Self;
            _deadline = new Deadline(group._loop.Clock, () => self.Tell(TimerElapsed.Instance, ActorRefs.NoSender));
            CreateWhatIsDue();
        }

        protected override SupervisorStrategy SupervisorStrategy() =>
            new ReportingStrategy((child, error) => MemberOf(child)?.Supervised.OnFailure(error) ?? Directive.Stop);

        protected override void OnReceive(object message)
        {
            switch (message)
            {
                case Terminated { ActorRef: var child } when MemberOf(child) is { } member:
                    group.OnTerminated(member, withGroup: false);
                    break;
                case TimerElapsed:
                    _deadline.HasPassed();
                    break;
            }

            CreateWhatIsDue();
        }

        protected override void PostStop()
        {
            _deadline.Dispose();
            group._members.FindAll(member => member.Actor is not null)
                .ForEach(member => group.OnTerminated(member, withGroup: true));
        }

        private Member? MemberOf(IActorRef actor) => group._members.Find(member => actor.Equals(member.Actor));

        private void CreateWhatIsDue()
        {
            var (now, next) = (group._loop.Clock.GetTimestamp(), long.MaxValue);
            foreach (var member in group._members.FindAll(member => member.Actor is null))
            {
                if (member.DueAt > now)
                {
                    next = Math.Min(next, member.DueAt);
                    continue;
                }

                var supervised = member.Supervised;
                member.Actor = Context.Watch(Context.ActorOf(supervised.Props, Uri.EscapeDataString(supervised.Name)));
                supervised.OnCreated(member.Actor);

                // The actor's start is queued on the loop already, so this runs after it.
                group._loop.Post(() => member.Started.TrySetResult());
            }

            _deadline.SetAt(next);
        }
    }
}
