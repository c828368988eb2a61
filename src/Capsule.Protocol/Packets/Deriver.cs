namespace Capsule.Protocol;

/// <summary>
/// Works out the stored values of one kind of packet from one sender, and keeps what their functions remember.
/// </summary>
internal sealed class Deriver(PacketDefinition definition)
{
    private readonly Field[] _fields = [.. definition.Fields!.Stored];
    private readonly ExpressionMemory?[] _memories = new ExpressionMemory?[definition.Fields.Stored.Count];
    private readonly DeviceClock? _clock = definition.Clock is { } clock ? new(clock) : null;

    /// <summary>Takes over what that of an earlier definition has kept, for the formulas that are the same.</summary>
    public Deriver(PacketDefinition definition, Deriver earlier, PacketDefinition earlierDefinition)
        : this(definition)
    {
        _clock = (definition.Clock?.Field.Path, definition.Clock?.Unit)
            == (earlierDefinition.Clock?.Field.Path, earlierDefinition.Clock?.Unit) ? earlier._clock : _clock;
        for (var i = 0; i < _fields.Length; i++)
        {
            var same = Array.FindIndex(earlier._fields, old => KeyOf(old) == KeyOf(_fields[i]));
            _memories[i] = same >= 0 ? earlier._memories[same] : null;
        }

        static (string, string) KeyOf(Field field) => (field.Path, field.Formula!.Formula.Text);
    }

    /// <param name="payload">The packet.</param>
    /// <param name="stored">Room of the definition's <c>StoredLength</c>, which is filled.</param>
    /// <param name="others">The other packets, as of this one's arrival.</param>
    /// <param name="utc">When it was read.</param>
    public void Derive(ReadOnlySpan<byte> payload, Span<byte> stored, ILatestPackets others, DateTimeOffset utc)
    {
        var (sampled, sampledUtc) = _clock?.Read(payload, others.Now, utc) ?? (others.Now, utc);
        if (_clock is not null) PacketData.Store(stored, _fields.Length, Number.Of(sampledUtc.UtcTicks));

        scoped var context =
            new EvaluationContext { Own = new(payload, stored), HasOwn = true, Others = others, Now = others.Now };
        for (var i = 0; i < _fields.Length; i++)
        {
            var (field, calls) = (_fields[i], _fields[i].Formula!.Calls);
            context.Raw = field.IsDerived ? default : field.Reading(field.ReadRaw(payload));
            context.Memory = calls.Length == 0 ? null : _memories[i] ??= new ExpressionMemory(calls.Length);
            foreach (var call in calls) call.Update(context, sampled);
            PacketData.Store(stored, i, field.Compute(context));
        }
    }

    /// <summary>Has the functions of one field, or of all, begin afresh at the next packet.</summary>
    public void Reset(string? path)
    {
        for (var i = 0; i < _fields.Length; i++)
        {
            if (path is null || _fields[i].Path == path) _memories[i] = null;
        }
    }
}
