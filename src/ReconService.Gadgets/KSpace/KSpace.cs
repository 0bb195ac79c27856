using ReconService.Core;

namespace ReconService.Gadgets;

/// <summary>The steps that an EPSI frame must pass, once each and in this order.</summary>
internal enum KSpaceStage
{
    Averaged,
    Merged,
    Reversed,
    DelayCorrected,
}

/// <summary>How one axis is to be reconstructed.</summary>
/// <param name="Voxels">Voxels across the field of view.</param>
/// <param name="ShiftInFovs">How far the voxels are moved.</param>
internal readonly record struct AxisTarget(int Voxels, double ShiftInFovs);

/// <summary>A frame's averaged data, which the steps change in place. Rows start as shifts by echoes, and are FIDs once merged.</summary>
internal sealed class KSpace
{
    private static readonly string[] StepNames = ["average", "merge-shifts", "reverse-echoes", "delay-correction"];

    public KSpace(ScanLayout layout, RowStore rows, ShotCounts counts)
    {
        var encoding = layout.Encoding;
        (Layout, Rows, Counts) = (layout, rows, counts);
        Stage = encoding.IsEpsi ? KSpaceStage.Averaged : KSpaceStage.DelayCorrected;
        Time = layout.RowTime;
        ReadPositions = [.. layout.ReadPositions.Select(known =>
            (double[])(known ?? layout.ReadPositions.FirstOrDefault(other => other is not null) ?? encoding.Read.Positions()).Clone())];
        ReadOffsetsK = new double[encoding.Trains];
        Targets = [new(encoding.Read.Voxels, 0), new(encoding.Phase.Voxels, 0), new(encoding.Partition.Voxels, 0)];
    }

    public ScanLayout Layout { get; }

    public RowStore Rows { get; }

    public ShotCounts Counts { get; }

    public int Frame { get; init; }

    public double FrameSeconds { get; init; }

    /// <summary>The mean of the unencoded reference shots, as a frame of one line; null without a whole set of shifts.</summary>
    public RowStore? Reference { get; init; }

    /// <summary>Whether the last line is still to come, as a part of its own. See <see cref="HeadStart"/>.</summary>
    public bool IsHead { get; set; }

    /// <summary>If the rows are the last line alone: the other lines, which have passed every step up to the spatial transform.</summary>
    public KSpace? Head { get; set; }

    public KSpaceStage Stage { get; private set; }

    /// <summary>The times of the points. Until the delays are corrected, they hold for the first row only.</summary>
    public TimeAxis Time { get; set; }

    /// <summary>For each train, the k of each column.</summary>
    public double[][] ReadPositions { get; }

    /// <summary>
    /// For each train, how far its true k lies beyond its positions. Windows allow for it; the linear phase is left to phase correction.
    /// </summary>
    public double[] ReadOffsetsK { get; }

    /// <summary>What has been learnt of the rows, for delay correction.</summary>
    public RowSpectrum? Spectrum { get; set; }

    /// <summary>What ghost correction found.</summary>
    public GhostFinding? Ghosts { get; set; }

    /// <summary>What delay correction applied.</summary>
    public TimeShifter? Shifter { get; set; }

    /// <summary>The weight of a sample, by line, train and column; null for 1 throughout.</summary>
    public Func<int, int, int, double>? Window { get; set; }

    /// <summary>Read, phase and partition.</summary>
    public AxisTarget[] Targets { get; }

    /// <summary>Stops a step that stands in the wrong place, where it would give plausible nonsense.</summary>
    public void Require(KSpaceStage stage, string gadget)
    {
        if (Stage != stage)
        {
            throw new ReconException(Stage < stage
                ? $"The step '{gadget}' needs '{StepNames[(int)Stage + 1]}' before it. Add that to the chain, or switch it on."
                : $"The step '{gadget}' must come before '{StepNames[(int)stage + 1]}', and only once. Change the chain.");
        }
    }

    /// <summary>Whether the step that leads to a stage has work to do: CSI and FIDs need none of them.</summary>
    public bool Advance(KSpaceStage stage)
    {
        if (Layout.Encoding.IsEpsi)
        {
            Require(stage - 1, StepNames[(int)stage]);
            Stage = stage;
        }

        return Layout.Encoding.IsEpsi;
    }
}
