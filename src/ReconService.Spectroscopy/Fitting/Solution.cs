namespace ReconService.Spectroscopy;

/// <summary>Where one search for a model's minimum ended. Cost and noise are in the unit of the <see cref="WeightedFid"/>.</summary>
internal sealed record Solution(LineModel Model, double[] Parameters, double OffsetHz)
{
    public required bool Converged { get; init; }

    public required double Cost { get; init; }

    /// <summary>The standard deviation of one part of the noise.</summary>
    public required double Noise { get; init; }

    /// <summary>JᵀJ, by rows.</summary>
    public required double[] Normal { get; init; }

    /// <summary>Whether the two pools of one tissue's split line overlap, so that only their sum and centre mean anything.</summary>
    public bool HasMergedPools => Model is { SplitLine: { } line, SecondField.IsFree: false } && Resolution(line, Lines.Length - 1) <= 1;

    public LineValues[] Lines { get; } = [.. Model.Lines.Select(line => LineValues.Of(Model, line, Parameters, OffsetHz))];

    /// <summary>These parameters, and the start values of any further ones that another model has.</summary>
    public double[] ParametersFor(LineModel target) => [.. Parameters, .. target.Start.AsSpan(Parameters.Length)];

    /// <summary>The distance between two lines over their mean width; from 1 on, they are resolved.</summary>
    public double Resolution(int a, int b) => 2 * Math.Abs(Lines[a].Hz - Lines[b].Hz) / (Lines[a].WidthHz + Lines[b].WidthHz);

    /// <summary>Whether a line's shift and width are both short of their greatest values, and its shift of its least.</summary>
    public bool IsInside(int line)
    {
        var (frequency, width) = (Model.Lines[line].Frequency, Model.Lines[line].Width);
        var (hz, (least, most)) = (frequency.At(Parameters), Model.Range(frequency));
        return hz > least && hz < most && (!width.IsFree || width.At(Parameters) < Model.Range(width).Most);
    }
}
