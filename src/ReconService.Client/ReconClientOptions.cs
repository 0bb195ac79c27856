using System.Security.Cryptography.X509Certificates;

namespace ReconService.Client;

/// <summary>How to reach a server, and how long to keep trying.</summary>
public sealed record ReconClientOptions
{
    /// <summary>The server's token, if it has one.</summary>
    public string? Token { get; init; }

    /// <summary>Certificates to trust in place of the system's, for a server with a private one.</summary>
    public X509Certificate2Collection? TrustedCertificates { get; init; }

    /// <summary>How long to keep trying until a server first accepts a scan.</summary>
    public TimeSpan ConnectTimeout { get; init; } = TimeSpan.FromSeconds(3);

    /// <summary>How long to keep trying after a connection is lost in mid-scan.</summary>
    public TimeSpan ResumeTimeout { get; init; } = TimeSpan.FromMinutes(2);

    /// <summary>Where a scan is kept, for sending again, until its call is disposed. By default, the temporary folder.</summary>
    public string SpoolFolder { get; init; } = Path.GetTempPath();
}
