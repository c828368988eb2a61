namespace Capsule.Protocol;

/// <summary>An unconverted value as a codec reads and writes it. The default is an absent optional value.</summary>
internal readonly struct FieldValue
{
    private readonly Number _number;
    private readonly object? _other;
    private readonly bool _isNumber;

    /// <summary>An integer, a float, or a bool as 0 or 1.</summary>
    public FieldValue(Number number) => (_number, _isNumber) = (number, true);

    public FieldValue(string text) => _other = text;

    public FieldValue(byte[] bytes) => _other = bytes;

    public FieldValue(FieldValue[] items) => _other = items;

    public bool IsAbsent => !_isNumber && _other is null;

    public Number Number => _isNumber ? _number : Number.Unknown();

    public string? Text => _other as string;

    public byte[]? Bytes => _other as byte[];

    public FieldValue[]? Items => _other as FieldValue[];
}
