using System.Collections.Frozen;
using System.Runtime.Serialization;
using Akka.Actor;
using Akka.Serialization;
using Capsule.Protocol;

namespace Capsule.Actors.Cluster.Wire;

/// <summary>Our messages, in RFC 4251 form. A manifest picks from a fixed list, and never names a type.</summary>
internal sealed class MessageSerializer(ExtendedActorSystem system) : SerializerWithStringManifest(system)
{
    private static readonly Form[] Forms =
    [
        Of<Knock>("k1"), Of<Hello>("h1"), Of<Bye>("x1"),
        Of<Subscribe>("s1"), Of<Ping>("i1"), Of<Renew>("r1"), Of<Write>("w1"), Of<Recall>("c1"), Of<Hold>("e1"),
        Of<Pong>("o1"), Of<Definitions>("d1"), Of<PortNews>("p1"), Of<Outcome>("u1"), Of<Batch>("b1"),
        Of<WideWrite>("w2"), Of<FramedPortNews>("p2"),
    ];

    private static readonly FrozenDictionary<Type, Form> ByType = Forms.ToFrozenDictionary(form => form.Type);
    private static readonly FrozenDictionary<string, Form> ByManifest = Forms.ToFrozenDictionary(form => form.Manifest);

    /// <summary>"CAPS" in ASCII.</summary>
    public override int Identifier => 0x43415053;

    public override string Manifest(object o) => ByType[o.GetType()].Manifest;

    public override byte[] ToBinary(object obj) => ByType[obj.GetType()].Write(obj);

    // Akka drops a message that throws this exception, and drops the connection for any other.
    public override object FromBinary(byte[] bytes, string manifest)
    {
        try
        {
            return ByManifest[manifest].Read(bytes);
        }
        catch (Exception error) when (error is Rfc4251Exception or KeyNotFoundException)
        {
            throw new SerializationException(error.Message, error);
        }
    }

    private static Form Of<T>(string manifest)
        where T : IMessage, IRfc4251<T> => new(
        typeof(T),
        manifest,
        message => Rfc4251Serializer.Serialize((T)message),
        bytes => Rfc4251Serializer.Deserialize<T>(bytes));

    private sealed record Form(Type Type, string Manifest, Func<object, byte[]> Write, Func<byte[], object> Read);
}
