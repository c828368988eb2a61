using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Akka.Remote.Transport.DotNetty;
using Capsule.Actors.Settings;

namespace Capsule.Actors.Cluster.Membership;

/// <summary>
/// A node's certificate, and the authority that alone decides who is a peer. The system's store has no say.
/// </summary>
internal sealed class Trust(X509Certificate2 own, X509Certificate2Collection authorities)
{
    /// <exception cref="PlanException">A file cannot be used.</exception>
    public static Trust Load(ClusterTls files, List<string> warnings)
    {
        var authorities = new X509Certificate2Collection();
        Read("authority", files.Authority, () =>
        {
            authorities.ImportFromPemFile(files.Authority);
            return authorities.Count > 0 ? authorities : throw new CryptographicException("it holds no certificate");
        });
        using var alone = Read(
            "certificate",
            files.Certificate,
            () => X509Certificate2.CreateFromPem(File.ReadAllText(files.Certificate)));
        using var pair = Read("key", files.Key, () => X509Certificate2.CreateFromPemFile(files.Certificate, files.Key));

        // Windows does not take a key for TLS that was only ever in memory.
        var trust = new Trust(X509CertificateLoader.LoadPkcs12(pair.Export(X509ContentType.Pkcs12), null), authorities);
        if (trust.Objection(alone) is { } objection)
        {
            warnings.Add($"other nodes will refuse {files.Certificate}: {objection}");
        }

        return trust;
    }

    /// <summary>
    /// Both ends show a certificate. Names are not checked: addresses at a launch site change, and members do not.
    /// </summary>
    public DotNettySslSetup Setup(Action<string> keptOut) => new(
        own,
        suppressValidation: false,
        requireMutualAuthentication: true,
        customValidator: (certificate, _, _, _, _) =>
        {
            var objection = certificate is null ? "it has none" : Objection(certificate);
            if (objection is not null)
            {
                keptOut(
                    $"a peer was kept out for its certificate {SavedText.Quote(certificate?.Subject)}: {objection}");
            }

            return objection is null;
        });

    private static T Read<T>(string key, string path, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error)
            when (error is IOException or UnauthorizedAccessException or CryptographicException or ArgumentException)
        {
            var cause = File.Exists(path) ? error.Message.TrimEnd('.') : "there is no such file";
            throw new PlanException(
                "tls", $"the {key} {path} cannot be used: {cause}; docs/cluster.md shows how to make the PEM files");
        }
    }

    private string? Objection(X509Certificate2 certificate)
    {
        using var chain = new X509Chain();
        chain.ChainPolicy.TrustMode = X509ChainTrustMode.CustomRootTrust;
        chain.ChainPolicy.CustomTrustStore.AddRange(authorities);
        chain.ChainPolicy.RevocationMode = X509RevocationMode.NoCheck;
        chain.ChainPolicy.DisableCertificateDownloads = true;
        return chain.Build(certificate) ? null
            : chain.ChainStatus is [_, ..] faults
                && faults.All(fault => fault.Status == X509ChainStatusFlags.NotTimeValid)
            ? "it is not valid at this date; check this machine's clock, or make a new one"
            : "this node's authority has not signed it; sign all nodes' certificates with the same one";
    }
}
