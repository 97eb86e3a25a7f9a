namespace RetrievalGoArena.Go.Boards;

/// <summary>A stone or a pass. Points are numbered row by row from the top left corner.</summary>
public readonly record struct Move(Stone Colour, int Point)
{
    public const int Pass = -1;

    public bool IsPass => Point == Pass;
}
