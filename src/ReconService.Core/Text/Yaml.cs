using YamlDotNet.Core;
using YamlDotNet.Core.Events;
using YamlDotNet.RepresentationModel;

namespace ReconService.Core;

/// <summary>Reads users' YAML as plain nodes, so that no text can name a type to create.</summary>
internal static class Yaml
{
    private const int MaximumDepth = 32;

    /// <summary>The document's root. <paramref name="what"/> starts each message, as in "Chain 'mine.yaml'".</summary>
    public static YamlNode Parse(string text, string what)
    {
        if (text.Contains('\0'))
        {
            throw new UsageException($"{what} is binary data, where YAML text is needed. Check which file was named.");
        }

        try
        {
            CheckShape(text, what);
            var stream = new YamlStream();
            stream.Load(new StringReader(text));
            return stream.Documents.Count == 1
                ? stream.Documents[0].RootNode
                : throw new UsageException($"{what} must hold exactly one YAML document.");
        }
        catch (YamlException problem)
        {
            // The parser blames a tab on the line before it, or on the first.
            var tabbed = Array.FindIndex(text.Split('\n'), line => line.TrimStart(' ').StartsWith('\t'));
            throw new UsageException(tabbed >= 0
                ? $"{what} is not valid YAML at line {tabbed + 1}. Indent with spaces, not tabs."
                : $"{what} is not valid YAML at line {problem.Start.Line}, column {problem.Start.Column}: {problem.Message}");
        }
        catch (Exception problem) when (problem is InvalidOperationException or ArgumentException)
        {
            throw new UsageException($"{what} is not valid YAML. Check its brackets, quotes and indentation.");
        }
    }

    /// <summary>A value or a list of values as the text of a setting; null for anything deeper.</summary>
    public static string? SettingText(YamlNode node) => node switch
    {
        YamlScalarNode { Style: ScalarStyle.Plain, Value: "~" or "null" } => "",
        YamlScalarNode scalar => scalar.Value ?? "",
        YamlSequenceNode list when list.All(item => item is YamlScalarNode) => string.Join(',', list.Select(SettingText)),
        _ => null,
    };

    // The loader recurses, and aliases can make a short text huge or circular.
    private static void CheckShape(string text, string what)
    {
        var parser = new Parser(new StringReader(text));
        for (var depth = 0; parser.MoveNext(); depth += parser.Current!.NestingIncrease)
        {
            if (depth > MaximumDepth || parser.Current is AnchorAlias)
            {
                throw new UsageException(
                    $"{what}, line {parser.Current!.Start.Line}: aliases, and more than {MaximumDepth} levels, are not supported. "
                    + "Write the values out.");
            }
        }
    }
}
