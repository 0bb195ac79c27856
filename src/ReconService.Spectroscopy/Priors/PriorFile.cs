using ReconService.Core;

namespace ReconService.Spectroscopy;

/// <summary>Reads prior knowledge in the CSV layout of pyAMARES (Xu et al., 2024): a column for each line. Lists every faulty cell.</summary>
internal sealed class PriorFile
{
    private const int MostLines = 200;
    private const int MostFaults = 12;
    private static readonly LineProperty[] Properties = Enum.GetValues<LineProperty>();

    private readonly string name;
    private readonly List<string> faults = [];
    private readonly SheetRow header;
    private readonly string[] lineNames;
    private readonly SheetRow[] valueRows;
    private readonly SheetRow[] boundRows;

    private PriorFile(string name, List<SheetRow> rows)
    {
        this.name = name;
        var (values, bounds) = (rows.FindIndex(row => row.IsLabelled("Initial Values")), rows.FindIndex(row => row.IsLabelled("Bounds")));
        if (values < 1 || bounds < values)
        {
            throw Refuse("it needs a row of line names, then a row 'Initial Values' and later a row 'Bounds', each followed by the rows "
                + "amplitude, chemicalshift, linewidth, phase and g. Save it as CSV.");
        }

        header = rows[values - 1];
        lineNames = [.. header.Cells.Skip(1).Reverse().SkipWhile(cell => cell.Length == 0).Reverse()];
        if (lineNames.Length is 0 or > MostLines)
        {
            throw Refuse($"row {header.Number} names {lineNames.Length} lines, and a fit takes from 1 to {MostLines}.");
        }

        (valueRows, boundRows) = (Section(rows[values..bounds]), Section(rows[bounds..]));
    }

    /// <exception cref="UsageException">The file is faulty.</exception>
    public static Prior Parse(string name, string text) => new PriorFile(name, PriorTable.Rows(text)).Read();

    private UsageException Refuse(string reason) => new($"Prior knowledge '{name}': {reason}");

    private void Fault(SheetRow row, int line, string reason) =>
        faults.Add($"Prior knowledge '{name}', cell {row.CellName(line + 1)} ({row[0]} of {header[line + 1]}) is '{row[line + 1]}'. {reason}");

    // The first row is the section's title. Text alone in the first column, such as a note under the table, says nothing about a line.
    private SheetRow[] Section(List<SheetRow> rows)
    {
        bool IsKnown(SheetRow row) => Properties.Any(property => row.IsLabelled($"{property}"));
        if (rows.Skip(1).FirstOrDefault(row => !IsKnown(row) && row.Cells.Skip(1).Any(cell => cell.Length > 0)) is { } stray)
        {
            var reason = stray[0].Length == 0 ? "the row has values and no label." : Names.Unknown("row", stray[0], Properties.Select(Label));
            throw Refuse($"cell {stray.CellName(0)}: {reason}");
        }

        return [.. Properties.Select(property => rows.FindAll(row => row.IsLabelled($"{property}")) is [var only]
            ? only
            : throw Refuse($"'{rows[0][0]}' in row {rows[0].Number} must be followed by exactly one row '{Label(property)}'."))];
    }

    private static string Label(LineProperty property) => $"{property}".ToLowerInvariant();

    private Prior Read()
    {
        for (var line = 0; line < lineNames.Length; line++)
        {
            if (lineNames[line].Length == 0 || Array.IndexOf(lineNames, lineNames[line]) < line)
            {
                throw Refuse($"cell {header.CellName(line + 1)} is '{lineNames[line]}', but each line needs a name of its own.");
            }
        }

        foreach (var row in valueRows.Concat(boundRows))
        {
            if (Enumerable.Range(0, row.Cells.Count).Skip(lineNames.Length + 1)
                .FirstOrDefault(column => row[column].Length > 0) is > 0 and var beyond)
            {
                throw Refuse(
                    $"cell {row.CellName(beyond)} lies beyond the last named line. "
                    + "Name its column, or put quotes around cells that hold a separator.");
            }
        }

        PriorLine[] lines = [.. lineNames.Select((_, line) =>
            new PriorLine(CompoundOf(line), [.. Properties.Select(property => ReadValue(line, property))]))];
        CheckTiesEnd(lines);
        return faults.Count == 0 ? new(name, lines) : throw new UsageException(faults.Take(MostFaults));
    }

    // BATP2 is a member of BATP's multiplet, if there is a BATP.
    private string CompoundOf(int line)
    {
        var stem = lineNames[line].TrimEnd("0123456789".ToCharArray());
        return lineNames.FirstOrDefault(other => other == stem)
            ?? lineNames.FirstOrDefault(other => other.Equals(stem, StringComparison.OrdinalIgnoreCase))
            ?? lineNames[line];
    }

    // A single number among the bounds overrides a tie. Otherwise a tied value follows its line, whatever its own bounds.
    private PriorValue ReadValue(int line, LineProperty property)
    {
        var row = boundRows[(int)property];
        try
        {
            var (lower, upper) = PriorCell.ReadBounds(row[line + 1], property);
            row = valueRows[(int)property];
            var value = lower == upper ? Bounded.Fixed(lower) : PriorCell.ReadValue(row[line + 1], property, lineNames);
            return value is Bounded { Start: var start } ? new Bounded(Math.Clamp(start, lower, upper), lower, upper) : value;
        }
        catch (FormatException problem)
        {
            Fault(row, line, problem.Message);
            return Bounded.Fixed(0);
        }
    }

    private void CheckTiesEnd(PriorLine[] lines)
    {
        foreach (var property in Properties)
        {
            for (var line = 0; line < lines.Length; line++)
            {
                var value = lines[line][property];
                for (var step = 0; step < lines.Length && value is Tied tie; step++)
                {
                    value = lines[tie.Line][property];
                }

                if (value is Tied)
                {
                    Fault(valueRows[(int)property], line, "Its ties go round in a circle. Give one of those lines a number.");
                }
            }
        }
    }
}
