namespace Evlume.Cli;

/// <summary>Options that make no sense together. The tool exits with 2.</summary>
internal sealed class UsageException(string message) : Exception(message);
