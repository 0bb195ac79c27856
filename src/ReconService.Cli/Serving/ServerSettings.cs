using System.CommandLine;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using ReconService.Core;
using ReconService.Server;
using Serilog;
using Serilog.Core;
using Serilog.Events;
using Serilog.Formatting.Compact;

namespace ReconService.Cli;

/// <summary>The settings of serve and bridge: a JSON file, then the environment, then flags, each overriding the one before.</summary>
internal sealed class ServerSettings : IDisposable
{
    private const string TextFormat = "{Timestamp:yyyy-MM-dd HH:mm:ss} {Level:u3} {Message:j}{NewLine}{Exception}";

    private readonly Logger logger;

    /// <param name="parsed">The command line.</param>
    /// <param name="flags">The values of the command's own flags, by setting; null where a flag was not given.</param>
    /// <param name="defaults">What holds where nothing is set.</param>
    public ServerSettings(ParseResult parsed, Dictionary<string, object?> flags, ServerOptions defaults)
    {
        flags[nameof(ServerOptions.Data)] = parsed.GetValue(Data);
        flags[nameof(ServerOptions.MrdAllow)] = parsed.GetValue(MrdAllow);
        flags[nameof(ServerOptions.Profile)] = parsed.GetValue(ChainOptions.Profile);
        flags[nameof(ServerOptions.JsonLogs)] = parsed.GetValue(JsonLogs) ? true : null;
        foreach (var setting in parsed.GetValue(Set) ?? [])
        {
            var (name, value) = setting.Split('=', 2) is [var key, var text]
                ? (key, text)
                : throw new UsageException($"--set {setting} has no value. Write it as in Limits:Channels=64.");
            flags[name.Replace('.', ':').Replace("-", "", StringComparison.Ordinal)] = value;
        }

        try
        {
            var file = parsed.GetValue(Config);
            var configuration = new ConfigurationBuilder()
                .AddJsonFile(Path.GetFullPath(file ?? "appsettings.json"), optional: file is null)
                .AddEnvironmentVariables()
                .AddInMemoryCollection(flags.Where(flag => flag.Value is not null).GroupBy(flag => flag.Key, StringComparer.OrdinalIgnoreCase)
                    .Select(flag => KeyValuePair.Create($"{ServerOptions.Section}:{flag.Key}", flag.Last().Value!.ToString())))
                .Build();
            if (file is not null && !new ConfigurationBuilder().AddJsonFile(Path.GetFullPath(file))
                .Build().GetSection(ServerOptions.Section).Exists())
            {
                throw new UsageException(
                    $"'{file}' has no section \"{ServerOptions.Section}\". Write the settings as in {{ \"Recon\": {{ \"GrpcPort\": 5001 }} }}.");
            }

            var section = configuration.GetSection(ServerOptions.Section);
            if (UnknownNames(section, typeof(ServerOptions)).ToList() is { Count: > 0 } faults)
            {
                throw new UsageException(faults);
            }

            section.Bind(Options = defaults);
            logger = CreateLogger(configuration, Options.JsonLogs);
        }
        catch (Exception problem) when (problem is InvalidOperationException or InvalidDataException or FileNotFoundException)
        {
            throw new UsageException(
                $"The settings cannot be read. {problem.Message}"
                + (problem is InvalidDataException ? $" {problem.GetBaseException().Message}" : ""));
        }
    }

    public static Option<string> Config { get; } = new("--config")
    {
        HelpName = "FILE",
        Description = "A JSON file of settings. Default: appsettings.json, if there is one here.",
    };

    public static Option<string[]> Set { get; } = new("--set")
    {
        HelpName = "K=V",
        Description = "Any of the server's settings, as in Limits:Channels=64. May be repeated.",
    };

    public static Option<string> Data { get; } = new("--data") { HelpName = "DIR", Description = "The folder for recordings and results." };

    public static Option<string> MrdAllow { get; } = new("--mrd-allow")
    {
        HelpName = "LIST",
        Description = "Addresses and networks that may use the MRD port, or 'none'.",
    };

    public static Option<bool> JsonLogs { get; } = new("--json-logs") { Description = "Log one JSON object a line." };

    public ServerOptions Options { get; }

    public Serilog.ILogger Log => logger;

    public void AddLogging(IServiceCollection services) => services.AddSerilog(logger);

    public void Dispose() => logger.Dispose();

    // The binder passes over names that it does not know, and over a list where it expects a text.
    private static IEnumerable<string> UnknownNames(IConfigurationSection section, Type type) => section.GetChildren().SelectMany(child =>
        type.GetProperties().FirstOrDefault(property => property.Name.Equals(child.Key, StringComparison.OrdinalIgnoreCase))?.PropertyType switch
        {
            null => [$"{section.Path}: {Names.Unknown("setting", child.Key, type.GetProperties().Select(property => property.Name))}"],
            { IsClass: true } group when group != typeof(string) =>
                child.Value is { Length: > 0 } ? [$"{child.Path} is a group of settings. Name one of them."] : UnknownNames(child, group),
            _ => child.GetChildren().Any() ? [$"{child.Path} takes one value. Separate several addresses or names with commas."] : [],
        });

    private static Logger CreateLogger(IConfiguration configuration, bool json)
    {
        // What gRPC and the host would log of a fault, we log ourselves with the scan's id.
        var log = new LoggerConfiguration()
            .MinimumLevel.Override("Microsoft", LogEventLevel.Warning)
            .MinimumLevel.Override("Microsoft.Extensions", LogEventLevel.Fatal)
            .MinimumLevel.Override("Grpc", LogEventLevel.Fatal)
            .ReadFrom.Configuration(configuration);
        return (json
            ? log.WriteTo.Console(new RenderedCompactJsonFormatter(), standardErrorFromLevel: LogEventLevel.Verbose)
            : log.WriteTo.Console(outputTemplate: TextFormat, standardErrorFromLevel: LogEventLevel.Verbose)).CreateLogger();
    }
}
