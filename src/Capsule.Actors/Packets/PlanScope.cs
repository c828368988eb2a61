using Capsule.Actors.Ports;
using Capsule.Protocol;

namespace Capsule.Actors.Packets;

/// <summary>What commands and rigs can name: a plan's ports, packets and constants.</summary>
internal sealed record PlanScope(PortMap Ports, IReadOnlyList<PacketDefinition> Packets, Constants Constants);
