using static System.FormattableString;

namespace Capsule.Generators.Layouts;

/// <summary>
/// A layout in the form that recordings store, from which a station learns a generated type's fields.
/// </summary>
internal static class LayoutJson
{
    // Names are C# identifiers, which hold no quote and need no escape.
    public static string Of(PacketModel packet) =>
        $"{{'shape':{{{Body(packet.Shape)}}},'big_endian':{(packet.BigEndian ? "true" : "false")}}}".Replace('\'', '"');

    private static string Of(Shape shape) => shape switch
    {
        ScalarShape scalar =>
            Invariant($"{{'is':'scalar','kind':'{scalar.Kind}','bits':{scalar.Bits}{Of(scalar.Enum)}}}"),
        ArrayShape array => Invariant($"{{'is':'array','element':{Of(array.Element)},'count':{array.Count}}}"),
        StructShape nested => $"{{'is':'struct',{Body(nested)}}}",
        _ => Invariant($"{{'is':'scalar','kind':'Text','bits':{shape.Bits}}}"),
    };

    private static string Of(EnumNames? names) => names is null ? "" : $",'enum':{{'name':'{names.Name}','members':["
        + string.Join(",", names.Members.Select(member => $"{{'name':'{member.Name}','value':{member.Value}}}")) + "]}";

    private static string Body(StructShape shape) => Invariant($"'name':'{shape.Name}','size':{shape.Size},'members':[")
        + string.Join(",", shape.Parts.Select(part =>
            Invariant($"{{'name':'{part.Name}','type':{Of(part.Shape)},'bit_offset':{part.BitOffset}}}"))) + "]";
}
