using Microsoft.CodeAnalysis;

namespace Capsule.Generators.Layouts;

/// <summary>Gives each <c>[Packet]</c> type the code that reads and writes it as a C struct.</summary>
[Generator(LanguageNames.CSharp)]
public sealed class LayoutGenerator : IIncrementalGenerator
{
    /// <inheritdoc />
    public void Initialize(IncrementalGeneratorInitializationContext context) => context.ForEachType(
        LayoutParser.PacketAttribute,
        static (type, attribute, compilation) => new LayoutParser(type, compilation).Parse(attribute),
        static packet => ($"{packet.Type.FileName}.Packet.g.cs", new LayoutEmitter(packet).Emit()));
}
