using System.CommandLine;
using System.Globalization;

namespace Evlume.Cli.Options;

/// <summary>Limits on an option's value, which the parser reports as bad usage.</summary>
internal static class OptionRules
{
    /// <summary>Accepts only these words, in any case, and lists them in the help.</summary>
    public static Option<string?> WithChoices(this Option<string?> option, params string[] choices)
    {
        option.HelpName = string.Join('|', choices);
        option.CompletionSources.Add(choices);
        option.CustomParser = result =>
        {
            string given = result.Tokens[0].Value;
            string? choice = choices.FirstOrDefault(choice => choice.Equals(given, StringComparison.OrdinalIgnoreCase));
            if (choice is null)
                result.AddError($"{option.Name} cannot be '{given}': choose from {string.Join(", ", choices)}.");
            return choice;
        };
        return option;
    }

    public static bool HasChoices(this Option option) => option.HelpName?.Contains('|') == true;

    /// <summary>Accepts only numbers in a range. A comma is refused, since "1,5" would otherwise be read as 15.</summary>
    public static Option<double?> Within(this Option<double?> option, double least, double greatest)
    {
        option.HelpName ??= "N";
        option.CustomParser = result =>
        {
            string given = result.Tokens[0].Value;
            if (double.TryParse(given, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
                && value >= least && value <= greatest)
            {
                return value;
            }
            result.AddError(
                $"{option.Name} cannot be '{given}': give a number from {least} to {greatest}, with a point for decimals.");
            return null;
        };
        return option;
    }
}
