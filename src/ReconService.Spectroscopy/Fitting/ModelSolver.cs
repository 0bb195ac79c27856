using ReconService.Numerics;

namespace ReconService.Spectroscopy;

/// <summary>Takes one model from start values to a minimum, for whichever FID is loaded.</summary>
internal sealed class ModelSolver
{
    // The search ends when a step promises less than this in χ², which is a move of a tenth of a standard deviation.
    private const double LeastGain = 0.01;
    private const double LeastMisfitGain = 2;
    private const int FirstSteps = 5;

    // A longer search is one in which lines that are lost in noise creep about, and a rougher end serves.
    private const int FineSteps = 20;
    private const int RoughSteps = 75;
    private const double LeastRoughGain = 0.25;

    private readonly WeightedFid fid;
    private readonly FidProblem problem;
    private readonly LevenbergMarquardt search;

    public ModelSolver(LineModel model, WeightedFid fid, double typicalWidthHz)
    {
        (Model, this.fid, problem) = (model, fid, new(model, fid));
        search = new(model.Count) { NegligibleCost = 1e-14 };

        // For a line that is lost in noise, the curvature that JᵀJ leaves out is about σ² over the square of a line width.
        foreach (var slot in model.Lines.SelectMany(line => new[] { line.Frequency, line.Width }).Where(slot => slot.IsFree))
        {
            search.Stiffness[slot.Parameter] = 2 / (2 * fid.Time.Points * typicalWidthHz * typicalWidthHz);
        }
    }

    public LineModel Model { get; }

    /// <summary>What the last solution leaves of the FID.</summary>
    public ReadOnlySpan<double> Residual => problem.Residual;

    /// <summary>Moves the parameters to a minimum, unless the first steps give a solution that is not worth it.</summary>
    public Solution Solve(double[] parameters, double offsetHz, Func<Solution, bool>? isPromising = null)
    {
        var early = Assess(parameters, offsetHz, FirstSteps);
        if (early.Converged || isPromising?.Invoke(early) == false)
        {
            return early;
        }

        // Where the residual is mostly misfit and not noise, that limits what is known of the parameters, and a fine end only costs time.
        var leastGain = early.Cost > 2 * 2 * fid.Time.Points * early.Noise * early.Noise ? LeastMisfitGain : LeastGain;
        return Result(parameters, Search(parameters, FineSteps, leastGain) || Search(parameters, RoughSteps, Math.Max(leastGain, LeastRoughGain)));
    }

    /// <summary>The cost and the bounds where the parameters are after at most this many steps.</summary>
    public Solution Assess(double[] parameters, double offsetHz, int steps)
    {
        problem.OffsetHz = offsetHz;
        return Result(parameters, Search(parameters, steps, LeastGain));
    }

    private bool Search(double[] parameters, int mostSteps, double leastGain)
    {
        (search.MostSteps, search.Tolerance) = (mostSteps, leastGain / (2 * fid.Time.Points));
        return search.Minimise(problem, parameters, Model.Lower, Model.Upper);
    }

    private Solution Result(double[] parameters, bool converged) =>
        new(Model, parameters, problem.OffsetHz)
        {
            Converged = converged,
            Cost = search.Cost,
            Noise = fid.NoiseIn(Residual),
            Normal = search.Normal.ToArray(),
        };
}
