using Microsoft.CodeAnalysis;

namespace Capsule.Generators;

/// <summary>The types that the reader and the writer have a method for.</summary>
internal static class SenaxScalars
{
    private const string Epoch = "global::System.DateTime.UnixEpoch";

    public static SenaxCode? Code(ITypeSymbol type)
    {
        var name = type.FullName();
        return type.PlainName() switch
        {
            "System.Byte" => Integer("u8"),
            "System.UInt16" => Integer("u16"),
            "System.UInt32" => Integer("u32"),
            "System.UInt64" => Integer("u64"),
            "System.UInt128" => Integer("u128"),
            "System.UIntPtr" => Integer("usize"),
            "System.SByte" => Integer("i8"),
            "System.Int16" => Integer("i16"),
            "System.Int32" => Integer("i32"),
            "System.Int64" => Integer("i64"),
            "System.Int128" => Integer("i128"),
            "System.IntPtr" => Integer("isize"),
            "System.Boolean" => Scalar("bool", "Boolean"),
            "System.Single" => Scalar("f32", "Single"),
            "System.Double" => Scalar("f64", "Double"),
            "System.Text.Rune" => Scalar("char", "Rune"),
            "System.Char" => Scalar("char", "Char") with { Write = "writer.WriteRune(new($));" },
            "System.String" => Scalar("String", "String", "\"\""),
            "System.Decimal" => Scalar("Decimal", "Decimal"),
            "System.Guid" => Scalar("Uuid", "Guid"),
            "System.DateTimeOffset" => Scalar("DateTime<Utc>", "DateTimeOffset", $"{name}.UnixEpoch"),
            "System.DateTime" => Scalar("NaiveDateTime", "DateTime", $"new {name}({Epoch}.Ticks)"),
            "System.DateOnly" => Scalar("NaiveDate", "Date", $"{name}.FromDateTime({Epoch})"),
            "System.TimeOnly" => Scalar("NaiveTime", "Time"),
            "Capsule.Protocol.SenaxInstant" => Scalar("DateTime<Utc>", "Instant"),
            "Capsule.Protocol.SenaxUlid" => Scalar("Ulid", "Ulid"),
            "Capsule.Protocol.SenaxRawJson" => Scalar("Box<RawValue>", "RawJson"),
            "Capsule.Protocol.SenaxBigDecimal" =>
                Scalar("BigDecimal", "BigDecimal") with { IsDefault = "$.Unscaled.IsZero" },
            "System.Text.Json.JsonElement" => Scalar("Value", "Json", $"{name}.Parse(\"null\")") with
            {
                IsDefault = "($.ValueKind is default(global::System.Text.Json.JsonValueKind) "
                    + "or global::System.Text.Json.JsonValueKind.Null)",
            },
            _ when type.IsByteMemory() => new(
                name, "Bytes", "writer.WriteBytes($.Span);", $"new {name}(reader.ReadBytes().ToArray())", "$.IsEmpty",
                $"default({name})"),
            _ => null,
        };

        SenaxCode Integer(string rust) => Scalar(rust, $"Integer<{name}>");

        SenaxCode Scalar(string rust, string method, string? @default = null)
        {
            @default ??= $"default({name})";
            return new(name, rust, $"writer.Write{method}($);", $"reader.Read{method}()", $"$ == {@default}", @default);
        }
    }
}
