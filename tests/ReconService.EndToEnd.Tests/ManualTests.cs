using System.Text.RegularExpressions;
using ReconService.Core;
using ReconService.Gadgets;

namespace ReconService.EndToEnd.Tests;

public sealed partial class ManualTests
{
    private static readonly string Docs = Path.Combine(Repository.Root, "docs");
    private static readonly string[] Pages = [Path.Combine(Repository.Root, "README.md"), .. Directory.GetFiles(Docs, "*.md")];

    [Fact]
    public async Task TheListOfGadgetsIsWhatTheProgramPrints() =>
        Assert.EndsWith((await InProcess.ReconAsync("gadgets", "--markdown")).Output.ReplaceLineEndings("\n")
            .TrimEnd(), File.ReadAllText(Path.Combine(Docs, "gadgets.md")).TrimEnd());

    [Fact]
    public void EveryLinkLeadsToAFileAndAHeading() => Assert.All(
        from page in Pages
        from link in Link().Matches(File.ReadAllText(page))
        select (Page: page, File: link.Groups[1].Value, Heading: link.Groups[2].Value),
        link =>
        {
            var target = link.File.Length == 0 ? link.Page : Path.Combine(Path.GetDirectoryName(link.Page)!, link.File);
            Assert.True(Path.Exists(target));
            Assert.True(link.Heading.Length == 0 || File.ReadLines(target)
                .Any(line => line.StartsWith('#') && Names.Match(string.Concat(line.Where(char.IsLetterOrDigit)), link.Heading)));
        });

    [Fact]
    public Task EveryCommandHasOnlyFlagsThatExist() =>
        Assert.AllAsync(Pages.SelectMany(Commands), async command => Assert.Empty(await InProcess.SyntaxErrorsAsync(command)));

    [Theory]
    [InlineData("chains.md")]
    [InlineData("fitting.md")]
    [InlineData("reconstruction.md")]
    public async Task ThePagesCommandsRun(string page)
    {
        using Desk desk = new();
        Assert.NotEmpty(Commands(Path.Combine(Docs, page)));
        foreach (var command in Commands(Path.Combine(Docs, page)))
        {
            await desk.RunAsync(command);
        }
    }

    [Fact]
    public void TheExampleChainIsValid()
    {
        using var scan = new Simulation.SimulatedScan(new());
        var text = File.ReadAllText(Path.Combine(Docs, "chains.md")).Split("```yaml\n")[1].Split("```")[0];

        var plan = ChainPlanner.Plan(BuiltIn.Catalogue(), new() { Name = "example", Text = text }, scan.Header);

        Assert.Contains(KeyValuePair.Create("ranges", "PME(6,7.2),PDE(2.5,3.7)"), plan.Steps[^1].Values);
    }

    private static IEnumerable<string> Commands(string page) =>
        Command().Matches(File.ReadAllText(page).Replace("\\\n", " ")).Select(match => match.Groups[1].Value);

    [GeneratedRegex(@"\]\(([^):#]*)#?([^):]*)\)")]
    private static partial Regex Link();

    [GeneratedRegex(@"^recon ([^#>|&\n]+)", RegexOptions.Multiline)]
    private static partial Regex Command();
}
