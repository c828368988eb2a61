using System.Runtime.Serialization;
using Akka.Actor;
using Akka.Configuration;
using Akka.Serialization;

namespace Capsule.Actors.Cluster.Wire;

/// <summary>
/// Stands in for Akka's JSON fallback, and its other serializers that build whatever type a message names.
/// </summary>
internal sealed class RefusingSerializer(ExtendedActorSystem system) : SerializerWithStringManifest(system)
{
    // Akka calls this one in place of a serializer that has settings.
    public RefusingSerializer(ExtendedActorSystem system, Config settings)
        : this(system) => _ = settings;

    /// <summary>The JSON serializer's.</summary>
    public override int Identifier => 1;

    public override string Manifest(object o) => "";

    public override byte[] ToBinary(object obj) =>
        throw new SerializationException($"A {obj.GetType().Name} is not sent between nodes.");

    public override object FromBinary(byte[] bytes, string manifest) =>
        throw new SerializationException("This kind of message is not taken from other nodes.");
}
