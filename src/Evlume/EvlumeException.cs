namespace Evlume;

/// <summary>A fault in the input or the options. The message says where it is and what cures it.</summary>
public sealed class EvlumeException : Exception
{
    /// <summary>Creates the exception with a message fit to show a user.</summary>
    public EvlumeException(string message, Exception? innerException = null)
        : base(message, innerException)
    {
    }
}
