using ReconService.Core;

namespace ReconService.Client;

/// <summary>What is to be done with a scan.</summary>
public sealed record ChainChoice
{
    /// <summary>One of the server's chains; or, with <see cref="Yaml"/>, what messages call the chain.</summary>
    public string Name { get; init; } = Catalogue.AutoChain;

    /// <summary>A chain of your own.</summary>
    public string? Yaml { get; init; }

    /// <summary>Overrides, each "gadget.parameter=value" or "protocol.NAME=value".</summary>
    public IReadOnlyList<string> Settings { get; init; } = [];
}
