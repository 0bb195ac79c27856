using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using ReconService.Numerics;

namespace ReconService.Spectroscopy;

/// <summary>
/// The distance between an FID and a model of lines. Each derivative of a line is a sum of terms c·tᵖ·line, so the Jacobian is never formed:
/// JᵀJ and Jᵀr follow from the <see cref="LineMoments"/>.
/// </summary>
internal sealed class FidProblem : ILeastSquaresProblem
{
    private const int MostTermsOfALine = 11;

    private readonly LineModel model;
    private readonly WeightedFid fid;
    private readonly LineMoments moments;
    private readonly LineValues[] lines;
    private readonly double[] parameters;
    private readonly Vector<double>[] residual;
    private readonly Term[] terms;
    private int termCount;

    public FidProblem(LineModel model, WeightedFid fid)
    {
        (this.model, this.fid, moments) = (model, fid, new(fid, model.Lines.Length));
        (lines, terms) = (new LineValues[model.Lines.Length], new Term[MostTermsOfALine * model.Lines.Length]);
        (parameters, residual) = (new double[model.Count], new Vector<double>[2 * fid.Stride / Vector<double>.Count]);
    }

    /// <summary>What the field adds to every frequency.</summary>
    public double OffsetHz { get; set; }

    /// <summary>Data minus model at the parameters evaluated last, laid out as in <see cref="WeightedFid"/>.</summary>
    public ReadOnlySpan<double> Residual => MemoryMarshal.Cast<Vector<double>, double>(residual.AsSpan());

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Evaluate(ReadOnlySpan<double> parameters)
    {
        parameters.CopyTo(this.parameters);
        MemoryMarshal.Cast<double, Vector<double>>(fid.Values).CopyTo(residual);
        for (var k = 0; k < lines.Length; k++)
        {
            lines[k] = LineValues.Of(model, model.Lines[k], parameters, OffsetHz);
            moments.Subtract(k, (lines[k] with { Amplitude = 1 }).From(FirstSeconds), lines[k].Amplitude / fid.Unit, residual);
        }

        var sum = Vector<double>.Zero;
        foreach (var part in residual)
        {
            sum += part * part;
        }

        return Vector.Sum(sum);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Linearise(Span<double> normal, Span<double> gradient)
    {
        var (count, degree) = (model.Count, 1);
        termCount = 0;
        for (var k = 0; k < lines.Length; k++)
        {
            AddTerms(k);
        }

        var used = terms.AsSpan(0, termCount);
        foreach (var term in used)
        {
            degree = Math.Max(degree, term.Power);
        }

        moments.Compute(residual, FirstSeconds, degree);
        normal.Clear();
        gradient.Clear();
        for (var a = 0; a < used.Length; a++)
        {
            var (line, parameter, power, factor) = used[a];
            gradient[parameter] += RealOfProduct(Complex.Conjugate(factor), moments.WithResidual(line, power));

            // Half of each product goes into this row, and the matrix is then added to its transpose.
            var row = normal.Slice(parameter * count, count);
            var pairs = moments.WithEarlierLines(line)[power..];
            var conjugate = Complex.Conjugate(factor);
            foreach (ref readonly var other in used[..a])
            {
                row[other.Parameter] += RealOfProduct(conjugate.Times(other.Factor), pairs[other.Line * LineMoments.Powers + other.Power]);
            }

            row[parameter] += factor.SquaredMagnitude() * pairs[line * LineMoments.Powers + power].Real / 2;
        }

        for (var i = 0; i < count; i++)
        {
            for (var j = 0; j <= i; j++)
            {
                normal[j * count + i] = normal[i * count + j] += normal[j * count + i];
            }
        }
    }

    private double FirstSeconds => fid.Time.StartSeconds + model.Delay.At(parameters);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double RealOfProduct(Complex a, Complex b) => a.Real * b.Real - a.Imaginary * b.Imaginary;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddTerms(int k)
    {
        var (line, values) = (model.Lines[k], lines[k]);
        var (size, width, g) = (values.Amplitude / fid.Unit, line.Width.At(parameters), line.G.At(parameters));
        Add(k, line.Amplitude, 0, 1 / fid.Unit);
        Add(k, line.Phase, 0, new(0, size));
        Add(k, line.Frequency, 1, new(0, 2 * Math.PI * size));
        Add(k, line.Field, 1, new(0, 2 * Math.PI * size));
        Add(k, model.Delay, 0, new Complex(-values.Alpha, 2 * Math.PI * values.Hz).Times(size));
        Add(k, model.Delay, 1, -2 * values.Beta * size);
        if (line.Shape == LineShape.Gaussian)
        {
            Add(k, line.Width, 2, -2 * LineValues.BetaPerSquareHz * width * size);
            return;
        }

        Add(k, line.Width, 1, -Math.PI * (1 - g) * size);
        Add(k, line.Width, 2, -Math.PI * g * size);
        Add(k, line.G, 1, Math.PI * width * size);
        Add(k, line.G, 2, -Math.PI * width * size);
        Add(k, model.SquaredGaussian, 2, -LineValues.BetaPerSquareHz * size);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Add(int line, Slot slot, int power, Complex factor)
    {
        if (slot.IsFree && (factor.Real != 0 || factor.Imaginary != 0))
        {
            terms[termCount++] = new(line, slot.Parameter, power, factor.Times(slot.Factor));
        }
    }

    /// <summary>Factor·t^Power times a line of unit amplitude, as part of the derivative by a parameter.</summary>
    private readonly record struct Term(int Line, int Parameter, int Power, Complex Factor);
}
