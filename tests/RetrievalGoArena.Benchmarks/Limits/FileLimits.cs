using System.IO.Compression;

namespace RetrievalGoArena.Benchmarks;

/// <summary>The limits on files, and on what an engine prints.</summary>
internal static class FileLimits
{
    public static async Task TryAsync(StatedLimits limits)
    {
        var home = limits.Home;
        static string Times(string text, int count) => string.Concat(Enumerable.Repeat(text, count));
        Task Command(string limit, string expected, params string[] arguments) =>
            limits.TryAsync(limit, expected, async () =>
                await RunningProgram.RunAsync([RunningProgram.Built("arena"), .. arguments, "--data", home.In("data")])
                    is var outcome
                    ? outcome.Errors + outcome.Output
                    : ""
            );
        Task Import(string limit, string expected, string sgf) =>
            Command(limit, expected, "games", "import", home.Write("games.sgf", sgf));
        await Import("SGF nested a million deep", "1 stored", $"(;SZ[9]{Times("(;", 1_000_000)}{Times(")", 1_000_001)}");
        await Import("bytes in a game", "over 16 MB", $"(;C[{new string('x', 100 << 20)}])");
        await Import("moves in a game", "over 20000 moves", $"(;SZ[9]{Times(";B[];W[]", 10_001)})");
        await Import("values in a game", "over 200,000 values", $"(;B[aa]{Times("C[x]", 3_000_000)})");
        await Import("text between games", "No game starts in the next 16 MB", $"(;SZ[9];B[cc]){new string('x', 100 << 20)}");
        await using (var packed = new GZipStream(File.Create(home.In("bomb.sgf.gz")), CompressionLevel.Optimal))
        {
            for (
                byte[] games = System.Text.Encoding.ASCII.GetBytes(Times("(;SZ[9];B[ee])", 100_000));
                packed.BaseStream.Length < 200_000;

            )
                await packed.WriteAsync(games);
        }

        await Command("what a .gz unpacks to", "100 times", "games", "import", home.In("bomb.sgf.gz"));
        using (var large = File.Create(home.In("large")))
            large.SetLength(1100 << 20);
        await Command("a memory file", "over 1024 MB", "index", "load", home.In("large"));
        await Command("a key model", "over 15 MB", "index", "rebuild", "--keys", home.In("large"));
        await Command("a tournament file", "over 1 MB", "run", home.In("large"));

        string pair = Seat("a", "random") + Seat("b", "random");
        Task Run(string limit, string expected, string toml, string name = "t") =>
            Command(limit, expected, "run", home.Write("t.toml", $"name = '{name}'\n{toml}"));
        await Run("its nesting", "nest too deeply", $"x = {Times("[", 200_000)}{Times("]", 200_000)}");
        await Run(
            "engines in a tournament",
            "at most 1000 engines",
            string.Concat(Enumerable.Range(0, 1001).Select(number => Seat($"e{number}", "random")))
        );
        await Run("games in a round", "over 100,000 games", "games_per_pair = 100000" + pair + Seat("c", "random"));
        await Run("rounds", "use 1 to 1000000", "rounds = 1000001" + pair);
        await Run(
            "openings",
            "over 20,000 openings",
            $"openings = '{home.Write("openings.sgf", Times("(;SZ[9];B[ee])", 100_000))}'" + pair
        );
        await Run("moves in a tournament's game", "use 1 to 10000", "move_limit = 10001" + pair);
        await Run("a name", "1 to 64 characters", pair, name: new string('n', 65));
        await Run("a GTP line", "a line of over 1 MB", Mock("a", "fault=endless-line") + Mock("b"), name: "line");
        await Run("a GTP reply", "over 32 MB", Mock("a", "fault=endless-lines") + Mock("b"), name: "reply");
    }
}
