using System.Numerics;
using ReconService.Core;
using static ReconService.Simulation.Tests.Scans;

namespace ReconService.Simulation.Tests;

public class ReadoutTests
{
    // A speck's signal is exp(λ·t − 2πi·k·r), so each sample's time and k can be checked from the header alone.
    private static readonly Scenario Speck = Epsi with
    {
        Compartments =
            [new() { Shape = BodyShape.Box, CentreMm = [31, -17, 0], RadiiMm = [0.012, 0.012, 100],
                Lines = [new("A", 1e8, shiftPpm: -7, widthHz: 20)] }],
    };

    [Theory]
    [InlineData("{}")]
    [InlineData("{matrix: [7, 5], oversampling: 3}")]
    [InlineData("{matrix: [12]}")]
    [InlineData("{shifts: 3, bandwidth-hz: 3000, shift-raster-us: 10, pad-to-samples: 16}")]
    [InlineData("{flyback: true}")]
    [InlineData("{ramp-sampling: 0.8, oversampling: 2, trajectory: true}")]
    [InlineData("{gradient: sine, trajectory: true}")]
    [InlineData("{long-adc: true, oversampling: 2}")]
    public void EverySampleIsAtTheTimeAndKThatTheHeaderStates(string protocol)
    {
        var scan = new SimulatedScan(Speck.WithProtocol(protocol));
        var h = scan.Header;
        var (spacing, isFlyback) = (h.EchoSpacingUs!.Value, h.Flyback == true);
        List<Complex> expected = [], actual = [];
        foreach (var (head, channels, trajectory) in scan.Take())
        {
            var exactUs = head[Counter.Segment] * spacing * (isFlyback ? 1 : 2) / h.EchoTrainShifts!.Value;
            var shiftUs = h.ShiftRasterUs > 0 ? Math.Round(exactUs / 10, MidpointRounding.AwayFromZero) * 10 : exactUs;
            var stride = (int)Math.Round(spacing / head.DwellTimeUs);
            for (var inReadout = 0; inReadout < Math.Max(head.SampleCount / stride, 1); inReadout++)
            {
                var echo = head[Counter.Contrast] + inReadout;
                for (var j = 0; j < h.SamplesPerEcho; j++)
                {
                    var seconds = 1e-6 * (h.ReadoutStartUs + shiftUs + echo * spacing + h.AcquisitionDelayUs + j * head.DwellTimeUs)!.Value;
                    var k = trajectory.Length > 0 ? trajectory[j] : (j - head.CentreSample) * (echo % 2 == 1 && !isFlyback ? -1 : 1);
                    var turns = -7 * 120.29 * seconds - k * 31 / h.EncodedFovXMm + (head[Counter.Line] - h.MatrixY / 2) * 17 / h.FovYMm;
                    expected.Add(Math.Exp(-Math.PI * 20 * seconds) * SmoothField.Turn(turns!.Value));
                    actual.Add(channels[0][inReadout * stride + j]);
                }
            }

            Assert.Equal(head[Counter.Contrast] % 2 == 1 && !isFlyback, head.Flags.HasFlag(ReadoutMarks.Reverse));
        }

        Assert.InRange(Error(expected, actual), 0, 2e-5);
    }

    [Theory]
    [InlineData("{ramp-sampling: 0.9}")]
    [InlineData("{gradient: sine}")]
    public void UnevenSamplingCoversTheMatrixAndNeverStepsTooFar(string protocol)
    {
        var k = Epsi.WithProtocol(protocol).WithProtocol("{trajectory: true}").Take()[0].Trajectory;

        Assert.InRange(-k[0], 3.95, 4.3);
        Assert.All(k.Zip(k.Skip(1)), pair => Assert.InRange(pair.Second - pair.First, 0, 1.00001));
    }

    [Fact]
    public void CountersFlagsAndPreparationComeInTheSequencesOrder()
    {
        var scenario =
            Epsi.WithProtocol("{slices: 2, frames: 2, averages: 3, weighted: true, dummies: 3, reference-shots: true}") with
            { Receiver = new() { NoiseScans = 5 } };

        var headers = scenario.Take().ConvertAll(readout => readout.Header);

        int Count(ReadoutMarks marks) => headers.Count(header => header.Flags.HasFlag(marks));
        Assert.Equal([5, 3 * 2 * 16, 4 * 2 * 16], [Count(ReadoutMarks.Noise), Count(ReadoutMarks.Dummy), Count(ReadoutMarks.PhaseCorrection)]);
        Assert.Equal([4, 2, 1], [Count(ReadoutMarks.LastInSlice), Count(ReadoutMarks.LastInFrame), Count(ReadoutMarks.LastInScan)]);
        Assert.Equal(Enumerable.Range(1, headers.Count), headers.Select(header => (int)header.ScanCounter));
        Assert.Equal(
            [1, 1, 2, 3, 2, 1], headers.Skip(5 + 7 * 32).GroupBy(header => header[Counter.Line]).Select(line => line.Count() / (2 * 2 * 4 * 16)));
        Assert.Equal([-30, 0], headers.Skip(5).Select(header => header.PositionMm.Z).Distinct());
    }

    [Fact]
    public void WithoutCountersOnlyTheSamplesAndThePolarityRemain()
    {
        var bare = Epsi.WithProtocol("{counters: false}");

        Assert.Equal(Epsi.Samples(), bare.Samples());
        Assert.All(bare.Take(), readout =>
            Assert.Equal(0, Enum.GetValues<Counter>()
                .Sum(counter => readout.Header[counter]) + (long)(readout.Header.Flags & ~ReadoutMarks.Reverse)));
    }

    [Fact]
    public void EachSliceCutsTheObjectAtItsOwnHeight()
    {
        var scenario = Epsi.WithProtocol("{slices: 3}") with { Compartments = [Disc with { Shape = BodyShape.Ellipsoid, RadiiMm = [50, 35, 50] }] };

        var centres = scenario.Take()
            .Where(readout => readout.Header is var h && (h[Counter.Line], h[Counter.Segment], h[Counter.Contrast]) == (3, 0, 0)).ToList();

        Assert.Equal([0.64, 1, 0.64], centres.Select(readout => Math.Round((readout.Samples[4] / centres[1].Samples[4]).Real, 4)));
    }

    [Fact]
    public void ThinSlicesRevealTheGradientAsTheSpinsFeelIt()
    {
        var scenario = Epsi.WithProtocol("{measure-gradient-at-mm: 10}") with { Faults = new() { GradientLag = 0.2, GradientLagUs = 50 } };
        var (scan, timing) = (new SimulatedScan(scenario), new ShotTiming(scenario.Protocol));
        var (shots, gradient) = (scan.Take(), new ReadGradient(scenario, timing));

        Assert.Equal((ScanKind.Fid, "1H", "31P"), (scan.Header.Kind!.Value, scan.Header.Nucleus, scan.Header.UserParameters["targetNucleus"]));
        Assert.Equal([10, 10, 10, -10, -10, -10], shots.Select(shot => shot.Header.PositionMm.X));
        var k = gradient.Nominal(0);
        for (var n = 1; n < shots[0].Samples.Length; n++)
        {
            var step = shots[1].Samples[n] / shots[0].Samples[n] / (shots[1].Samples[n - 1] / shots[0].Samples[n - 1]);
            k -= step.Phase / Math.Tau / 10 * 240 * 17.235 / 42.577;
            Assert.Equal(gradient.Actual(n * timing.DwellUs, 0), k, 1e-3);
        }

        // Late on a plateau, eddy currents have made the gradient late by their share of their decay time.
        Assert.Equal(gradient.Nominal(380 - 0.2 * 50), gradient.Actual(380, 0), 0.002);
    }

    [Fact]
    public void TheAnatomyShowsTheObjectWhereTheTruthHasIt()
    {
        var scenario = Epsi.WithProtocol("{matrix: [32, 32], rotation-deg: [20, -40, 65], position-mm: [10, 20, -30]}") with { Anatomy = true };
        var scan = new SimulatedScan(scenario);
        static Vector3 Centre(Map map)
        {
            var half = map.Values.Where(float.IsFinite).Max() / 2;
            var inside = Enumerable.Range(0, map.Grid.Count).Where(voxel => map.Values[voxel] > half).ToList();
            return inside.Select(map.Grid.CoordinatesOf)
                .Aggregate(Vector3.Zero, (sum, at) => sum + map.Grid.PositionMm(at.X, at.Y, at.Z)) / inside.Count;
        }

        var maps = ObjectMaps.TruthMaps(scan.Truth).Append((Map)scan.Read().First())
            .Where(map => map.Name is "A_amplitude" or "A_concentration" or "anatomy").ToList();

        Assert.Equal(3, maps.Count);
        Assert.All(
            maps, map => Assert.InRange(Vector3.Distance(Vector3.Transform(new(20, -30, 0), scenario.Protocol.ToPatient), Centre(map)), 0, 1.5));
    }
}
