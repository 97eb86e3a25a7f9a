namespace RetrievalGoArena.Go.Boards;

public enum KoRule
{
    /// <summary>No move may repeat an earlier board.</summary>
    Positional,

    /// <summary>No move may repeat an earlier board with the same player to move.</summary>
    Situational,

    /// <summary>Only the immediate recapture of a ko is forbidden.</summary>
    Simple,
}

/// <summary>What makes a move legal. The default is positional superko without suicide.</summary>
/// <param name="Suicide">Whether a chain of two or more may take its own last liberty. A lone stone never may.</param>
public readonly record struct Rules(KoRule Ko = KoRule.Positional, bool Suicide = false);

public enum Legality
{
    Legal,
    OffBoard,
    Occupied,
    Suicide,
    Ko,
    Superko,
}

public static class LegalityExtensions
{
    public static string Describe(this Legality legality) =>
        legality switch
        {
            Legality.OffBoard => "is off the board",
            Legality.Occupied => "is on an occupied point",
            Legality.Suicide => "is suicide",
            Legality.Ko => "retakes a ko at once",
            Legality.Superko => "repeats an earlier position",
            _ => "is legal",
        };
}
