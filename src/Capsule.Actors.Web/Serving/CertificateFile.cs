using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Capsule.Actors.Settings;

namespace Capsule.Actors.Web.Serving;

/// <summary>Loads the certificate that the settings name, from PEM or PKCS #12.</summary>
internal static class CertificateFile
{
    public static readonly string[] Keys = ["certificate", "certificate-key", "certificate-password"];

    public static WebOptions Read(Setting section, WebOptions options)
    {
        if (Keys.All(key => section[key] is null))
        {
            return options;
        }

        var file = section.Required("certificate", "station.pem");
        var (path, keyPath) = (file.AsPath(), section["certificate-key"]?.AsPath());
        var password = section["certificate-password"]?.AsString();
        try
        {
            var all = ReadAll(path, password);
            var own = all.FirstOrDefault(certificate => certificate.HasPrivateKey) ?? WithKey(path, keyPath, password);
            return options with { Certificate = own, Chain = all };
        }
        catch (Exception cause) when (cause is IOException or UnauthorizedAccessException)
        {
            throw file.Error($"cannot read the certificate or its key ({cause.Message}); check the path", cause);
        }
        catch (Exception cause) when (cause is CryptographicException or ArgumentException)
        {
            throw file.Error(
                $"{path} gives no certificate with a private key ({cause.Message}); "
                + "name a PEM or PKCS #12 file, with its certificate-key and certificate-password if it has them",
                cause);
        }
    }

    /// <summary>Every certificate in a file. Those of a PEM file come without keys.</summary>
    public static X509Certificate2Collection ReadAll(string path, string? password)
    {
        var bytes = File.ReadAllBytes(path);
        if (bytes.AsSpan().IndexOf("-----BEGIN"u8) < 0)
        {
            return X509CertificateLoader.LoadPkcs12Collection(bytes, password);
        }

        var all = new X509Certificate2Collection();
        all.ImportFromPemFile(path);
        return all;
    }

    private static X509Certificate2 WithKey(string path, string? keyPath, string? password)
    {
        using var loaded = password is null
            ? X509Certificate2.CreateFromPemFile(path, keyPath)
            : X509Certificate2.CreateFromEncryptedPemFile(path, password, keyPath);

        // Windows cannot serve TLS with a key that was read from PEM.
        return X509CertificateLoader.LoadPkcs12(loaded.Export(X509ContentType.Pkcs12), password: null);
    }
}
