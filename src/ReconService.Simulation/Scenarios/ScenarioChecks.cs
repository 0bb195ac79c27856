using ReconService.Core;

namespace ReconService.Simulation;

/// <summary>What each value's own range cannot tell: whether the values of a scenario go together.</summary>
internal static class ScenarioChecks
{
    private const long MostSamplesInAShot = 1 << 24;

    /// <summary>The scenario with as many frames as its series are long. Throws with every fault.</summary>
    public static Scenario Checked(this Scenario scenario)
    {
        var longest = scenario.Pulses.Series.Max(series => series.Count);
        scenario = scenario.Protocol.Frames == 1 && longest > 1 ? scenario with { Protocol = scenario.Protocol with { Frames = longest } } : scenario;
        scenario.CheckedLengths();
        Throw([.. Encoding(scenario), .. Preparation(scenario), .. Coil(scenario.Receiver),
            .. scenario.Compartments.SelectMany(part => Placement(part, scenario))]);
        Throw([.. Nesting(scenario), .. Link(scenario)]);
        return scenario;
    }

    /// <summary>Checks only that each list is as long as it must be, which every derived value relies on.</summary>
    public static Scenario CheckedLengths(this Scenario scenario)
    {
        Throw(Lengths(scenario));
        return scenario;
    }

    private static void Throw(IEnumerable<(bool IsWrong, string Text)> checks)
    {
        string[] faults = [.. checks.Where(check => check.IsWrong).Select(check => check.Text).Distinct()];
        if (faults.Length > 0)
        {
            throw new UsageException(faults);
        }
    }

    private static IEnumerable<(bool, string)> Lengths(Scenario scenario)
    {
        var (protocol, faults) = (scenario.Protocol, scenario.Faults);
        (string Name, IReadOnlyList<double> Values)[] triples =
        [
            ("protocol.fov-mm", protocol.FovMm), ("protocol.position-mm", protocol.PositionMm), ("protocol.rotation-deg", protocol.RotationDeg),
            ("receiver.position-mm", scenario.Receiver.PositionMm),
            .. scenario.Compartments.SelectMany(part =>
                new[] { ("A compartment's centre-mm", part.CentreMm), ("A compartment's radii-mm", part.RadiiMm) }),
        ];
        (string Name, int Count)[] upToThree =
        [
            ("protocol.matrix", protocol.Matrix.Count), ("field.slope-hz", scenario.Field.SlopeHz.Count),
            ("faults.train-phase-slope-deg", faults.TrainPhaseSlopeDeg.Count), ("faults.train-phase-curve-deg", faults.TrainPhaseCurveDeg.Count),
        ];
        return
        [
            .. triples.Select(list => (list.Values.Count != 3, $"{list.Name} must hold three numbers, not {list.Values.Count}.")),
            .. upToThree.Select(list => (list.Count > 3, $"{list.Name} must hold at most three numbers, not {list.Count}.")),
            (protocol.Matrix.Count == 0, "protocol.matrix is empty. Give it as in [16, 16]."),
            (scenario.Pulses.FlipDeg.Count == 0, "pulses.flip-deg is empty. Give it an angle."),
            (scenario.Limits.AcousticBandsHz.Count % 2 == 1, "limits.acoustic-bands-hz must hold both ends of each band."),
            (protocol.Kind == ScanKind.Imaging, "protocol.kind must be epsi, csi or fid."),
        ];
    }

    private static IEnumerable<(bool, string)> Encoding(Scenario scenario)
    {
        var protocol = scenario.Protocol;
        var timing = new ShotTiming(protocol);
        var neededMs = timing.EndUs / 1000 + scenario.Pulses.TeMs;
        return
        [
            (neededMs * protocol.Slices > protocol.TrMs,
                $"The acquisition takes {neededMs * protocol.Slices:0.#} ms, which does not fit into a TR of {protocol.TrMs} ms. "
                + "Raise TR, or take fewer points."),
            (protocol.Slices > 1 && protocol.IsVolume, "Several slices need an epsi or csi scan without partitions."),
            (timing.SamplesPerReadout > ushort.MaxValue,
                $"A readout cannot hold {timing.SamplesPerReadout} samples. Take fewer points, or no long ADC."),
            ((long)timing.Samples * timing.Shifts * scenario.Receiver.Channels > MostSamplesInAShot,
                $"The shots of one line would hold more than {MostSamplesInAShot} samples. Take fewer points, voxels or channels."),
            (protocol.MeasureGradientAtMm is not null && protocol.Kind != ScanKind.Epsi, "Only an epsi protocol has a read gradient to measure."),
        ];
    }

    private static IEnumerable<(bool, string)> Preparation(Scenario scenario)
    {
        var (protocol, pulses) = (scenario.Protocol, scenario.Pulses);
        var freeMs = scenario.FreeMs;
        var longestMs = pulses.InversionMs.Concat(pulses.RecoveryMs).Concat(pulses.NoeMs)
            .Append(pulses.ChessPpm.Count > 0 ? pulses.ChessDelayMs : 0).Max();
        var usesRelaxation = longestMs > 0 || pulses.VoltageV.Count > 0 || pulses.FlipDeg.Count > 1 || pulses.TeMs > 0;
        return
        [
            (pulses.Series.Any(series => series.Count > 1 && series.Count != protocol.Frames),
                $"Each list in pulses must hold one value, or one for each of the {protocol.Frames} frames."),
            (freeMs >= 0 && longestMs > freeMs, $"The pulses need {longestMs} ms before the excitation, but TR leaves {freeMs:0.#} ms. Raise TR."),
            (usesRelaxation && scenario.Relaxation == RelaxationModel.Off,
                "These pulses do nothing while relaxation is off. Set it to steady-state or shot-by-shot."),
            (pulses.TeMs > 0 && pulses.Excitation == Excitation.Pulse, "pulses.te-ms needs the excitation steam or spin-echo."),
        ];
    }

    private static IEnumerable<(bool, string)> Coil(Receiver receiver) =>
    [
        (receiver.Channels > 1 && receiver.Coil != CoilKind.Array, "Several channels need receiver.coil: array."),
        (receiver.DeadChannels.Any(channel => channel >= receiver.Channels),
            $"receiver.dead-channels count from 0, and must be below {receiver.Channels}."),
        (receiver.Coil == CoilKind.Surface && receiver.PositionMm.ToVector() == default,
            "A surface coil cannot lie at the centre. Move receiver.position-mm."),
    ];

    private static IEnumerable<(bool, string)> Placement(Compartment part, Scenario scenario) =>
    [
        (part.Within is not null && (part.Within == part.Name || scenario.Compartments.Count(other => other.Name == part.Within) != 1),
            $"'{part.Name}' lies within '{part.Within}', so exactly one other compartment must have that name."),
        (part.Exercise?.EndSeconds < part.Exercise?.StartSeconds, $"The exercise of '{part.Name}' ends before it starts."),
    ];

    // What lies within a compartment is subtracted from it, so a part outside it, or subtracted twice, would give a negative signal.
    private static IEnumerable<(bool, string)> Nesting(Scenario scenario)
    {
        var parts = scenario.Compartments.Select(part => (part.Name, part.Within, Body: new Body(part, scenario with { Compartments = [] })))
            .ToList();
        return from inner in parts
               where inner.Within is not null
               from other in parts
               where other != inner && (other.Name == inner.Within || other.Within == inner.Within)
               select other.Name == inner.Within
                   ? (!inner.Body.Probes().All(other.Body.Contains), $"'{inner.Name}' sticks out of '{other.Name}'. Move it, or make it smaller.")
                   : (inner.Body.Probes().Any(other.Body.Contains),
                       $"'{inner.Name}' and '{other.Name}' overlap inside '{inner.Within}'. Part them, or put one within the other.");
    }

    private static IEnumerable<(bool, string)> Link(Scenario scenario)
    {
        var (plan, protocol) = (scenario.Misbehaviour, scenario.Protocol);
        var shots = protocol.MeasureGradientAtMm is null
            ? new ShotOrder(protocol).ShotsPerFrame * protocol.Frames * protocol.Slices
            : GradientMeasurement.Shots;
        int[] named = [.. plan.Drop, .. plan.Repeat, .. plan.Reorder, .. plan.Stall, plan.HangUp ?? 0];
        return [(named.Max() >= shots, $"misbehaviour names shot {named.Max()}, but the last shot is {shots - 1}.")];
    }
}
