namespace RetrievalGoArena.Go;

/// <summary>A mistake that the user can mend. The message names the cause and the fix, and is shown without a stack trace.</summary>
public class InputException(string message, Exception? cause = null) : Exception(message, cause);
