namespace Capsule.Actors.Transports;

/// <summary>Says where a port's device is, and makes a connection to it for each attempt.</summary>
public interface ITransportFactory
{
    /// <summary>The device in a few words, for operators: "/dev/ttyACM0 at 115200 baud".</summary>
    string Description { get; }

    /// <summary>Makes a connection that is not open yet.</summary>
    ITransport Create(TransportContext context);
}
