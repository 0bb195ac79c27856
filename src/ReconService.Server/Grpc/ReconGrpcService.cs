using Google.Protobuf;
using Grpc.AspNetCore.Server.Model;
using Grpc.Core;
using ReconService.Client;
using ReconService.Core;

namespace ReconService.Server;

/// <summary>
/// The calls of protos/recon/v1. They are bound here, and not by generated code, so that Reconstruct can take its requests as bytes.
/// </summary>
internal sealed class ReconGrpcService(ScanHost host, ScanServices server) : IServiceMethodProvider<ReconGrpcService>
{
    public void OnServiceMethodDiscovery(ServiceMethodProviderContext<ReconGrpcService> context)
    {
        context.AddDuplexStreamingMethod(ReconstructMethod.Definition, [], (_, requests, responses, call) =>
            new GrpcScan(host, server, call).RunAsync(requests, responses));
        context.AddUnaryMethod(Unary<Wire.ListChainsRequest, Wire.ListChainsResponse>("ListChains"), [], (_, _, _) => Task.FromResult(ListChains()));
        context.AddUnaryMethod(Unary<Wire.ListGadgetsRequest, Wire.ListGadgetsResponse>("ListGadgets"), [], (_, _, _) =>
            Task.FromResult(ListGadgets()));
    }

    private static Method<TRequest, TResponse> Unary<TRequest, TResponse>(string name)
        where TRequest : IMessage<TRequest>, new()
        where TResponse : IMessage<TResponse>, new() =>
        new(MethodType.Unary, Wire.ReconService.Descriptor.FullName, name, ReconstructMethod.MarshallerOf<TRequest>(),
            ReconstructMethod.MarshallerOf<TResponse>());

    private static Wire.Parameter Describe(ParameterInfo parameter) => new()
    {
        Name = parameter.Name,
        Description = parameter.Description,
        Type = parameter.TypeName,
        IsList = parameter.IsList,
        DefaultValue = parameter.Default,
        Unit = parameter.Unit ?? "",
        Minimum = parameter.Minimum,
        Maximum = parameter.Maximum,
        Choices = { parameter.Choices },
    };

    private static Wire.Gadget Describe(GadgetInfo gadget) =>
        new() { Name = gadget.Name, Description = gadget.Description, Parameters = { gadget.Settings.Parameters.Select(Describe) } };

    private Wire.ListChainsResponse ListChains() => new()
    {
        Chains =
        {
            new Wire.Chain { Name = Catalogue.AutoChain, Description = Catalogue.AutoDescription },
            server.Catalogue.Chains.Select(chain => new Wire.Chain { Name = chain.Name, Description = chain.Description, Yaml = chain.Text }),
        },
    };

    private Wire.ListGadgetsResponse ListGadgets() => new() { Gadgets = { server.Catalogue.Gadgets.Select(Describe) } };
}
