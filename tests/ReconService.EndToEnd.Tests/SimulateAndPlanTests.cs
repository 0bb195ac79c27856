using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using System.Xml.Linq;
using ReconService.Core;
using ReconService.Formats;
using ReconService.Simulation;

namespace ReconService.EndToEnd.Tests;

public sealed partial class SimulateAndPlanTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task ThePlanOfTheCalfProtocolIsThePublishedOne()
    {
        var plan =
            await PlanAsync("--tissue muscle --tr 300 --matrix 16x16 --voxel 15 --shifts 8 --bandwidth 4819 --points 512 --ramp 120 "
                + "--averages 8 --weighted --dummies 10");

        Assert.Equal(157, (double)plan["scan_time_s"]!, 2.5);
        Assert.Equal(0.843, (double)plan["sensitivity_vs_csi"]!, 0.001);
        Assert.Equal(1e6 / (17.235 * 15 * 590), (double)plan["read_gradient_mt_per_m"]!, 0.001);
        Assert.Equal(20.4, (double)plan["compounds"]!["PCr"]!["ernst_angle_deg"]!, 0.05);
    }

    [Theory]
    [InlineData("8", "no faster")]
    [InlineData("10", "1.25 times as fast")]
    public async Task APlanSaysHowMuchFasterThanCsiItIs(string matrix, string speed) =>
        Assert.Contains(speed, (await InProcess.ReconAsync(0, "plan", "--matrix", matrix, "--shifts", "8")).Output);

    [Fact]
    public async Task AnOptimisedPlanIsPlottedWrittenAndSimulated()
    {
        var plan = await PlanAsync("--matrix 8 --voxel 20x20x40 --noe --optimise --frame-time 6", "--plot", folder["tr.svg"], "--out",
            folder["best.yaml"]);
        var simulated = await InProcess.ReconAsync("simulate", folder["best.yaml"], "--out", folder["best.h5"], "--truth", folder["truth"]);

        Assert.True(simulated.ExitCode == 0, simulated.Error);
        Assert.Equal("MRD HDF5", ScanFiles.FormatOf(folder["best.h5"]));
        using var scan = ScanFiles.Open(folder["best.h5"]);
        Assert.Equal(((double)plan["tr_ms"]!, (double)plan["echo_spacing_us"]!, 160),
            (scan.Header.RepetitionTimeMs, scan.Header.EchoSpacingUs, scan.Header.FovXMm));
        Assert.InRange((double)plan["frame_time_s"]!, 5.9, 6);
        Assert.Contains("PCr", XDocument.Load(folder["tr.svg"]).Descendants().Select(element => element.Value));
        Assert.Equal(33, Nifti.ReadMap(File.ReadAllBytes(folder["truth/PCr_concentration.nii.gz"]), "PCr").Values[4 * 8 + 4]);
        Assert.Equal(128 * 128, Nifti.ReadMap(File.ReadAllBytes(folder["truth/anatomy.nii.gz"]), "anatomy").Values.Length);
    }

    [Fact]
    public async Task TheSameSeedGivesTheSameFileAndAHangUpCutsItOff()
    {
        async Task<byte[]> SimulateAsync(int exitCode, params string[] flags)
        {
            var run = await InProcess.ReconAsync(["simulate", "brain", "--with", "protocol.averages=1", "--out", folder["scan.mrd"], .. flags]);
            Assert.True(run.ExitCode == exitCode, run.Error);
            return File.ReadAllBytes(folder["scan.mrd"]);
        }

        var whole = await SimulateAsync(0, "--seed", "7");
        var cutOff = await SimulateAsync(3, "--seed", "7", "--with", "misbehaviour.hang-up=20");

        Assert.InRange(cutOff.Length, whole.Length / 2, whole.Length * 3 / 4);
        Assert.Equal(whole[..cutOff.Length], cutOff);
        Assert.NotEqual(whole[^100..], (await SimulateAsync(0, "--seed", "8"))[^100..]);
    }

    [Theory]
    [InlineData("simulate clf --print", "Did you mean 'calf'?")]
    [InlineData("simulate calf", "--out FILE or --server URL")]
    [InlineData("simulate calf --out calf.yaml", "must name a file for raw data")]
    [InlineData("plan --voxel 15,5", "decimal point")]
    [InlineData("plan --tr 50", "Raise TR")]
    [InlineData("plan --frame-time 30", "Add --optimise")]
    public async Task WrongUsageIsNamed(string command, string message)
    {
        var run = await InProcess.ReconAsync(command.Split(' '));

        Assert.Equal(2, run.ExitCode);
        Assert.Contains(message, run.Error);
    }

    [Fact]
    public void TheManualsScenariosRun()
    {
        var examples = YamlBlock().Matches(File.ReadAllText(Path.Combine(Repository.Root, "docs", "simulator.md")));

        Assert.NotEmpty(examples);
        Assert.All(
            examples, example => Assert.NotEmpty(new SimulatedScan(Scenario.Parse(example.Groups[1].Value)).Read().OfType<ReadoutBatch>().Take(1)));
    }

    private static async Task<JsonNode> PlanAsync(string flags, params string[] more)
    {
        var run = await InProcess.ReconAsync(["plan", "--json", .. flags.Split(' '), .. more]);
        Assert.True(run.ExitCode == 0, run.Error);
        return JsonNode.Parse(run.Output)!;
    }

    [GeneratedRegex("```yaml\n(.*?)```", RegexOptions.Singleline)]
    private static partial Regex YamlBlock();
}
