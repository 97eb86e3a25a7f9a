namespace RetrievalGoArena.Cli.Connecting;

internal static class Paging
{
    public const int Size = 1000;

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
