namespace RetrievalGoArena.Cli.Connecting;

internal static class Paging
{
    public const int Size = 1000;

    public static IEnumerable<Game> Games(Client.ArenaClient client, string tournament) =>
        All(
            token =>
                client.Games.ListGames(
                    new()
                    {
                        Tournament = tournament,
                        PageSize = Size,
                        PageToken = token,
                    }
                ),
            page => (page.Games.AsEnumerable(), page.NextPageToken)
        );

    /// <summary>Every item of a paged list, fetched as it is needed.</summary>
    public static IEnumerable<TItem> All<TPage, TItem>(
        Func<string, TPage> fetch,
        Func<TPage, (IEnumerable<TItem> Items, string Next)> read
    )
    {
        string token = "";
        do
        {
            (var items, token) = read(fetch(token));
            foreach (var item in items)
                yield return item;
        } while (token.Length > 0);
    }
}
