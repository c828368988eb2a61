namespace Capsule.Actors;

/// <summary>How a type keeps an id of 32 bits beside its <c>Id</c> of 8, which is 255 for every wider one.</summary>
internal static class FrameIds
{
    /// <summary>The byte, and the whole id if that does not fit it.</summary>
    public static (byte Id, uint Wide) Split(uint id) => id > byte.MaxValue ? (byte.MaxValue, id) : ((byte)id, 0);

    public static uint Join(byte id, uint wide) => id == byte.MaxValue ? Math.Max(id, wide) : id;
}
