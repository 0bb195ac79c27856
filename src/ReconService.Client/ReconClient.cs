using System.Security.Cryptography.X509Certificates;
using Grpc.Core;
using Grpc.Net.Client;
using ReconService.Core;

namespace ReconService.Client;

/// <summary>A ReconService server, or a balancer in front of several. Any number of scans may run through one client.</summary>
public sealed class ReconClient : IDisposable
{
    private readonly GrpcChannel channel;

    /// <summary>Prepares a client for an address such as http://127.0.0.1:5001. It connects when a scan starts.</summary>
    public ReconClient(Uri address, ReconClientOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(address);
        if (!address.IsAbsoluteUri || address.Scheme is not ("http" or "https"))
        {
            throw new UsageException(
                $"'{address.OriginalString}' is not a server's address. Give its gRPC port as in http://127.0.0.1:5001, or https:// with TLS.");
        }

        (Address, Options) = (address, options ?? new());
        Headers = Options.Token is { } token ? new() { { "authorization", "Bearer " + token } } : [];
        channel = GrpcChannel.ForAddress(
            address, new() { HttpHandler = CreateHandler(Options), DisposeHttpClient = true, MaxReceiveMessageSize = null });
    }

    internal Uri Address { get; }

    internal ReconClientOptions Options { get; }

    internal Metadata Headers { get; }

    internal CallInvoker Invoker => channel.CreateCallInvoker();

    /// <summary>Starts a scan.</summary>
    /// <param name="header">What is known before the first readout.</param>
    /// <param name="chain">How to reconstruct it. By default, the header decides.</param>
    public ScanCall StartScan(ScanHeader header, ChainChoice? chain = null)
    {
        ArgumentNullException.ThrowIfNull(header);
        chain ??= new();
        return new(this, new() { Header = header.ToWire(), Chain = chain.Name, ChainYaml = chain.Yaml ?? "", Settings = { chain.Settings } });
    }

    /// <summary>Closes the connections.</summary>
    public void Dispose() => channel.Dispose();

    internal ScanCall StartScan(ScanHeader header, ChainRequest request) =>
        StartScan(header, new ChainChoice { Name = request.Name, Yaml = request.Text, Settings = [.. request.Settings.ToWire()] });

    internal ScanCall StartScan(string mrdHeaderXml, ChainRequest request) => new(this, new()
    {
        MrdHeaderXml = mrdHeaderXml,
        Chain = request.Name,
        ChainYaml = request.Text ?? "",
        Settings = { request.Settings.ToWire() },
    });

    private static SocketsHttpHandler CreateHandler(ReconClientOptions options)
    {
        SocketsHttpHandler handler = new()
        {
            UseProxy = false,
            ConnectTimeout = TimeSpan.FromSeconds(15),
            EnableMultipleHttp2Connections = true,
            InitialHttp2StreamWindowSize = 4 << 20,

            // A pulled cable closes no socket, and only an unanswered ping shows it.
            KeepAlivePingDelay = TimeSpan.FromSeconds(10),
            KeepAlivePingTimeout = TimeSpan.FromSeconds(20),
            KeepAlivePingPolicy = HttpKeepAlivePingPolicy.WithActiveRequests,
        };
        if (options.TrustedCertificates is { } trusted)
        {
            handler.SslOptions.CertificateChainPolicy = new()
            {
                TrustMode = X509ChainTrustMode.CustomRootTrust,
                RevocationMode = X509RevocationMode.NoCheck,
            };
            handler.SslOptions.CertificateChainPolicy.CustomTrustStore.AddRange(trusted);
        }

        return handler;
    }
}
