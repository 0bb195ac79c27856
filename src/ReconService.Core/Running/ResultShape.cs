namespace ReconService.Core;

/// <summary>Stops a result whose sizes disagree at the gadget that made it, before any sink sees it.</summary>
internal static class ResultShape
{
    public static void Check(Result result)
    {
        var fault = result switch
        {
            FrameResult { Frame: < 0 } framed => $"A result has the frame number {framed.Frame}",
            Spectra spectra when spectra.Samples.Length != (long)spectra.ChannelCount * spectra.Grid.Count * spectra.Time.Points =>
                $"Spectra hold {spectra.Samples.Length} samples "
                + $"for {spectra.ChannelCount} channels, {spectra.Grid.Count} voxels and {spectra.Time.Points} points",
            Map map when map.Values.Length != map.Grid.Count => $"The map '{map.Name}' holds {map.Values.Length} values for {map.Grid.Count} voxels",
            Table table when table.Rows.Any(row => row.Count != table.Columns.Count) =>
                $"A row of the table '{table.Name}' lacks a cell for each of its {table.Columns.Count} columns",
            _ => null,
        };
        if (fault is not null)
        {
            throw new ReconException(fault + ". The gadget that made it needs mending.");
        }
    }
}
