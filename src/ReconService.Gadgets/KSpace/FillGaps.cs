using System.Numerics;
using ReconService.Core;
using ReconService.Numerics;

namespace ReconService.Gadgets;

[Gadget("fill-gaps", "Predicts the points of lost EPSI shots and echoes from their neighbours in time, since zeros would give ghosts.")]
internal sealed class FillGaps : Transform<KSpace, KSpace>
{
    private const int Neighbours = 48, SpectrumPoints = 128;

    // Sparser rows keep their zeros: too little is known of them, and each predicted point may cost a solved system.
    private const int MostPointsForEachKnown = 16;

    protected override KSpace Apply(KSpace frame)
    {
        var (layout, rows) = (frame.Layout, frame.Rows);
        if (!layout.Encoding.IsEpsi)
        {
            return frame;
        }

        frame.Require(KSpaceStage.Merged, "fill-gaps");
        int[] holed = [.. Enumerable.Range(0, rows.Lines).Where(line => rows.Has(line) && !frame.Counts.IsWhole(line))];
        if (holed.Length > 0)
        {
            var correlation = rows.Strongest(RowSpectrum.ExampleRows, frame.Counts.IsWhole) is { Length: > 0 } examples
                ? Autocorrelation.Measure(examples, 0, Math.Min(layout.Points, SpectrumPoints))
                : ExpectedSpectrum.From(rows.Strongest(RowSpectrum.ExampleRows), frame.Time, layout.Spectrometer).Correlation(1e4, layout.Points);
            Parallel.For(0, holed.Length * rows.Trains, job => Fill(frame, holed[job / rows.Trains], job % rows.Trains, correlation));
        }

        return frame;
    }

    private static void Fill(KSpace frame, int line, int train, Autocorrelation correlation)
    {
        var (rows, shifts) = (frame.Rows, frame.Layout.Encoding.Shifts);
        var came = Enumerable.Range(0, rows.Stride).ToLookup(n => frame.Counts.Echoes(line, n % shifts)[n / shifts * rows.Trains + train] > 0);
        int[] present = [.. came[true]], offsets = [];
        if (present.Length * MostPointsForEachKnown < rows.Stride)
        {
            return;
        }

        float[] weights = [];
        foreach (var point in came[false])
        {
            var first = Math.Clamp(~Array.BinarySearch(present, point) - Neighbours / 2, 0, Math.Max(present.Length - Neighbours, 0));
            int[] around = [.. present.Skip(first).Take(Neighbours).Select(known => known - point)];
            (offsets, weights) = around.SequenceEqual(offsets) ? (offsets, weights) : (around, correlation.Predictor(around, [0]));
            for (var row = train * rows.RowsPerLine / rows.Trains; row < (train + 1) * rows.RowsPerLine / rows.Trains; row++)
            {
                var fid = rows.Row(line, row);
                Complex sum = 0;
                for (var i = 0; i < offsets.Length; i++)
                {
                    sum += new Complex(weights[2 * i], weights[2 * i + 1]) * new Complex(
                        fid[2 * (point + offsets[i])], fid[2 * (point + offsets[i]) + 1]);
                }

                (fid[2 * point], fid[2 * point + 1]) = ((float)sum.Real, (float)sum.Imaginary);
            }
        }
    }
}
