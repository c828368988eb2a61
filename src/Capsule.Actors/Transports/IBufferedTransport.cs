namespace Capsule.Actors.Transports;

/// <summary>A transport whose device can hold input from before it was opened, as a terminal does.</summary>
internal interface IBufferedTransport
{
    /// <summary>Whether bytes were waiting as it opened. They may be of any age.</summary>
    bool HadInputAtOpening { get; }
}
