namespace RetrievalGoArena.Training.SelfPlay;

/// <summary>The newest games. It starts small, so that the first poor games soon leave, and grows with the run.</summary>
/// <param name="most">The positions at which it stops growing.</param>
internal sealed class ReplayBuffer(int most)
{
    private const int Least = 5000;

    private readonly List<PlayedGame> _games = [];

    /// <summary>Oldest first.</summary>
    public IReadOnlyList<PlayedGame> Games => _games;

    public int Positions { get; private set; }

    /// <summary>The newer half of all positions played.</summary>
    public long CapacityAfter(long played) => Math.Min(most, Math.Max(Least, played / 2));

    /// <param name="played">The positions played in the whole run, with these.</param>
    public void Add(IEnumerable<PlayedGame> games, long played)
    {
        _games.AddRange(games);
        Positions = _games.Sum(game => game.Searches.Length);
        int dropped = 0;
        // The newest generation's games have not been trained on yet, so only the cap drops them.
        long RoomFor(PlayedGame game) => game.Generation == _games[^1].Generation ? most : CapacityAfter(played);
        while (dropped < _games.Count - 1 && Positions > RoomFor(_games[dropped]))
            Positions -= _games[dropped++].Searches.Length;
        _games.RemoveRange(0, dropped);
    }
}
