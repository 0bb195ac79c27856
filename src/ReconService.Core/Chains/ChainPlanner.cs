using Settings = System.Collections.Generic.IEnumerable<System.Collections.Generic.KeyValuePair<string, string>>;

namespace ReconService.Core;

/// <summary>Turns a request into a plan, checking the whole chain before any data flows and listing every fault.</summary>
internal sealed class ChainPlanner
{
    /// <summary>The setting that every step has.</summary>
    public const string Enabled = "enabled";

    /// <summary>What stands in place of a gadget's name in a setting for the header.</summary>
    public const string Protocol = "protocol";

    private const int MaximumSteps = 200;

    private readonly Catalogue catalogue;
    private readonly List<string> faults = [];
    private readonly List<StepDefinition> steps = [];
    private readonly List<KeyValuePair<string, string>> settings = [];

    private ChainPlanner(Catalogue catalogue) => this.catalogue = catalogue;

    /// <exception cref="UsageException">The chain or a setting is wrong.</exception>
    /// <exception cref="ReconException">The header lacks values, or is not of a spectroscopy scan.</exception>
    public static ScanPlan Plan(Catalogue catalogue, ChainRequest request, ScanHeader header, bool inputIsSpectra = false)
    {
        var plan = new ChainPlanner(catalogue).Build(request, header, inputIsSpectra);
        if (plan.Header.Kind == ScanKind.Imaging)
        {
            throw new ReconException(HeaderFacts.ImagingText);
        }

        var supplied = SettingsFor(Protocol, request.Settings).Select(setting => setting.Key);
        if (plan.Header.UnreadableValues(supplied).ToList() is { Count: > 0 } unreadable)
        {
            throw new ReconException(string.Join('\n', unreadable));
        }

        if (!inputIsSpectra)
        {
            plan.Header.CheckFrequencyFitsNucleus();
        }

        return inputIsSpectra || plan.Header.MissingValues() is not { Count: > 0 } missing
            ? plan
            : throw new ReconException(string.Join('\n', missing.Select(HeaderFacts.MissingText)));
    }

    /// <summary>The steps and their values, even for a header that is not fit to run them; for showing, not for running.</summary>
    public static ScanPlan Draft(Catalogue catalogue, ChainRequest request, ScanHeader header) =>
        new ChainPlanner(catalogue).Build(request, header, inputIsSpectra: false);

    /// <summary>The header as the chain would see it, with the "protocol." settings applied.</summary>
    public static ScanHeader ApplyProtocolSettings(ScanHeader header, Settings settings) =>
        ParameterSet.Apply(header, SettingsFor(Protocol, settings), Protocol);

    /// <summary>One gadget's settings, or the protocol's, by their own names.</summary>
    public static Settings SettingsFor(string owner, Settings settings) =>
        from setting in settings
        let parts = setting.Key.Split('.', 2)
        where parts.Length == 2 && Names.Match(parts[0], owner)
        select KeyValuePair.Create(parts[1], setting.Value);

    private ScanPlan Build(ChainRequest request, ScanHeader header, bool inputIsSpectra)
    {
        var headerSettings = ParameterSet.Of(typeof(ScanHeader));
        var name = request.Text is null && Names.Match(request.Name, Catalogue.AutoChain) ? null : request.Name;
        var kind = ((ScanHeader)headerSettings.Bind(header, SettingsFor(Protocol, request.Settings), _ => { })).ResolveKind();
        var automatic = kind switch { ScanKind.Epsi => "epsi", ScanKind.Fid => "fid", _ => "csi" };
        var chain = request.Text is { } text ? ChainDefinition.Parse(request.Name, text) : Find(name ?? automatic);
        Expand(chain, automatic);
        settings.AddRange(request.Settings);

        header = (ScanHeader)headerSettings.Bind(header, SettingsFor(Protocol, settings), fault => faults.Add($"Protocol: {fault}"));
        CheckSettingsHaveOwners(chain.Name);
        PlannedStep?[] bound = [.. steps.Select(Bind)];
        var planned = bound.Contains(null) ? [] : FollowTypes(bound!, inputIsSpectra);
        return faults.Count == 0 ? new(chain.Name, header, planned) : throw new UsageException(faults);
    }

    private ChainDefinition Find(string name) =>
        catalogue.FindChain(name)
        ?? throw new UsageException("Chain: " + Names.Unknown("chain", name, [Catalogue.AutoChain, .. catalogue.Chains.Select(chain => chain.Name)]));

    private void Expand(ChainDefinition chain, string automatic)
    {
        foreach (var step in chain.Steps)
        {
            if (steps.Count >= MaximumSteps)
            {
                throw new UsageException($"Chain '{chain.Name}' has more than {MaximumSteps} steps. Shorten it.");
            }

            if (step.IsChain)
            {
                Expand(Find(Names.Match(step.Name, Catalogue.AutoChain) ? automatic : step.Name), automatic);
            }
            else
            {
                steps.Add(step);
            }
        }

        settings.AddRange(chain.Settings);
    }

    private void CheckSettingsHaveOwners(string chainName)
    {
        string[] owners = [Protocol, .. steps.Select(step => step.Name).Distinct()];
        foreach (var (key, _) in settings)
        {
            if (key.Split('.', 2) is not [var owner, _])
            {
                faults.Add($"Setting '{key}': write gadget.parameter, as in spatial-filter.window.");
            }
            else if (!owners.Any(known => Names.Match(known, owner)))
            {
                faults.Add(catalogue.FindGadget(owner) is null
                    ? $"Setting '{key}': {Names.Unknown("gadget", owner, owners)}"
                    : $"Setting '{key}': chain '{chainName}' has no {owner} step. Its steps: {string.Join(", ", owners[1..])}.");
            }
        }
    }

    private PlannedStep? Bind(StepDefinition step, int index)
    {
        if (catalogue.FindGadget(step.Name) is not { } gadget)
        {
            faults.Add($"Step {index + 1}: {Names.Unknown("gadget", step.Name, catalogue.Gadgets.Select(known => known.Name))}");
            return null;
        }

        void Report(string fault) => faults.Add($"Step {index + 1} ({gadget.Name}): {fault}");
        var values = step.Values.Concat(SettingsFor(gadget.Name, settings)).ToLookup(value => Names.Match(value.Key, Enabled));
        var state = (StepSwitch)ParameterSet.Of(typeof(StepSwitch)).Bind(new StepSwitch(), values[true], Report);

        // Tuning a step that stays off would be a setting silently ignored.
        if (!state.Enabled && SettingsFor(gadget.Name, settings).ToList() is { Count: > 0 } given
            && !given.Exists(value => Names.Match(value.Key, Enabled)))
        {
            Report($"{given[0].Key} is set, but the step is switched off. Also set {gadget.Name}.{Enabled}=true.");
        }

        return new(gadget, gadget.Settings.Bind(gadget.Settings.Defaults, values[false], Report), state.Enabled);
    }

    private PlannedStep[] FollowTypes(PlannedStep[] planned, bool inputIsSpectra)
    {
        HashSet<Type> available = [inputIsSpectra ? typeof(Spectra) : typeof(ReadoutBatch)];
        var skipping = inputIsSpectra;
        foreach (var (index, step) in planned.Index().Where(entry => entry.Item.Runs))
        {
            var fed = step.Gadget.Takes.Any(available.Contains);
            skipping &= !fed;
            if (skipping)
            {
                planned[index] = step with { Runs = false };
                continue;
            }

            if (!fed)
            {
                var makers = catalogue.Gadgets.Where(maker => maker.Emits.Except(maker.Takes).Intersect(step.Gadget.Takes).Any())
                    .Select(maker => maker.Name);
                faults.Add(
                    $"Step {index + 1} ({step.Gadget.Name}) takes {TypeNames(step.Gadget.Takes)}, but only {TypeNames(available)} can reach it. "
                    + $"Move it, or put before it one of: {string.Join(", ", makers.DefaultIfEmpty("(none known)"))}.");
            }

            available.ExceptWith(step.Gadget.Takes);
            available.UnionWith(step.Gadget.Emits);
        }

        if (faults.Count == 0 && !available.Any(type => type.IsAssignableTo(typeof(Result))))
        {
            faults.Add(
                $"The chain ends with {TypeNames(available)} and would give no result. Add the steps that make spectra; 'recon chains' shows them.");
        }

        return planned;
    }

    private static string TypeNames(IEnumerable<Type> types) => string.Join(" or ", types.Select(type => type.Name).DefaultIfEmpty("nothing"));

    internal sealed record StepSwitch
    {
        [Parameter("Whether the step runs.")]
        public bool Enabled { get; init; } = true;
    }
}
