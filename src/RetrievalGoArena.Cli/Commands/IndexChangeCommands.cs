using Google.Protobuf;
using Grpc.Core;
using RetrievalGoArena.Cli.Connecting;
using RetrievalGoArena.Cli.Output;
using RetrievalGoArena.Client;

namespace RetrievalGoArena.Cli.Commands;

/// <summary>The commands that change the memory or carry it elsewhere.</summary>
internal static class IndexChangeCommands
{
    private const int PieceBytes = 1 << 20;
    private const int LargestKeyModel = 15 << 20;

    public static IEnumerable<Command> Create()
    {
        var version = new Argument<int>("VERSION") { Description = "A version number, as 'arena index versions' lists them" };
        var positions = new Argument<int>("POSITIONS")
        {
            Description = "The most positions to keep on each board size, besides those of the starter games, or 0 for no cap",
        };
        var keys = Declare.Path("--keys", "Embed with this key model from now on");
        var model = Declare.Path("--model", "Learn shapes against this network from now on, or with 'shipped' against the shipped ones");
        var file = new Argument<string>("FILE") { Description = "A file that 'arena index export' wrote" };
        var name = Declare.Path("--tournament", "The tournament name to file its games under [default: loaded]", "NAME");
        int Version(ParseResult parsed)
        {
            int number = parsed.GetValue(version);
            return number > 0 ? number : throw new InputException("Versions count from 1: 'arena index versions' lists them.");
        }
        yield return Changing(new("refresh", "Add the pending games to the memory, and wait for it."), async (_, client, stop) =>
            (await client.Index.RefreshIndexAsync(new(), cancellationToken: stop)).Status
        );
        yield return Changing(
            new("pin", "Make learners play with one version, even when there are newer ones.") { version },
            async (parsed, client, stop) =>
                (await client.Index.PinIndexAsync(new() { Version = Version(parsed) }, cancellationToken: stop)).Status
        );
        yield return Changing(new("unpin", "Make learners play with the newest version again."), async (_, client, stop) =>
            (await client.Index.PinIndexAsync(new(), cancellationToken: stop)).Status
        );
        yield return Changing(
            new("rollback", "Forget the games learned since a version. 'arena exclusions undo' brings them back.") { version },
            async (parsed, client, stop) =>
                (await client.Index.RollBackIndexAsync(new() { Version = Version(parsed) }, cancellationToken: stop)).Status
        );
        yield return Changing(
            new("rebuild", "Rebuild the memory from the stored games, while play goes on.") { keys, model },
            async (parsed, client, stop) =>
            {
                bool isShipped = parsed.GetValue(model) == "shipped";
                var request = new RebuildIndexRequest
                {
                    KeyModel = ReadModel(parsed.GetValue(keys), "keys.onnx"),
                    Network = ReadModel(isShipped ? null : parsed.GetValue(model), "model.int8.onnx"),
                    ShippedNetwork = isShipped,
                };
                return (await client.Index.RebuildIndexAsync(request, cancellationToken: stop)).Status;
            }
        );
        yield return Add();
        yield return Release();
        yield return Changing(new("cap", "Keep only the most important positions.") { positions }, async (parsed, client, stop) =>
            (await client.Index.CapIndexAsync(new() { Positions = parsed.GetValue(positions) }, cancellationToken: stop)).Status
        );
        yield return Export();
        yield return Changing(new("load", "Add another arena's memory to this one.") { file, name }, (parsed, client, stop) =>
            LoadAsync(client, parsed.GetRequiredValue(file), parsed.GetValue(name) ?? "", stop)
        );
    }

    /// <summary>Shows the progress of a long change, and prints the status after it.</summary>
    private static Command Changing(Command command, Func<ParseResult, ArenaClient, CancellationToken, Task<IndexStatus>> change)
    {
        command.Add(IndexCommands.Json);
        return Connection.Using(command, async (parsed, client, stop) =>
        {
            var status = await IndexProgress.WatchAsync(client, change(parsed, client, stop), stop);
            IndexCommands.Print(parsed, status);
        });
    }

    private static FileStream Open(string path) =>
        File.Exists(path) ? File.OpenRead(path) : throw new InputException($"There is no file '{path}': check the path.");

    private static ByteString ReadModel(string? path, string usualName)
    {
        if (path is null)
            return ByteString.Empty;
        using var model = Open(path);
        return model.Length is > 0 and <= LargestKeyModel
            ? ByteString.FromStream(model)
            : throw new InputException(
                $"'{path}' is empty or over {LargestKeyModel >> 20} MB: give the {usualName} of a training run."
            );
    }

    private static Command Add()
    {
        var size = Declare.Number<int?>("--size", "Take only games of this board size", null, 2, 19);
        var tournament = Declare.Path("--tournament", "Take only this tournament's games, whatever its [learning] table says", "NAME");
        return Changing(
            new("add", "Add stored games that were never queued for the memory, and wait for it.") { size, tournament },
            async (parsed, client, stop) =>
            {
                var request = new AddToIndexRequest { Size = parsed.GetValue(size) ?? 0, Tournament = parsed.GetValue(tournament) ?? "" };
                var done = await client.Index.AddToIndexAsync(request, cancellationToken: stop);
                Console.Error.WriteLine($"Added {done.Added:N0} games.");
                return done.Status;
            }
        );
    }

    private static Command Release()
    {
        var tournament = new Argument<string>("TOURNAMENT")
        {
            Description = "A finished tournament [default: all of them]",
            Arity = ArgumentArity.ZeroOrOne,
        };
        return Changing(
            new("release", "Stop keeping the versions that finished tournaments' frozen engines played with.") { tournament },
            async (parsed, client, stop) =>
            {
                var request = new ReleaseIndexVersionsRequest { Tournament = parsed.GetValue(tournament) ?? "" };
                var done = await client.Index.ReleaseIndexVersionsAsync(request, cancellationToken: stop);
                string names = PlainText.Line(string.Join(", ", done.Tournaments));
                Console.Error.WriteLine(names.Length == 0 ? "There was nothing to release." : $"Released the versions of {names}.");
                return done.Status;
            }
        );
    }

    private static Command Export()
    {
        var file = new Argument<string>("FILE") { Description = "The file to write" };
        var version = Declare.Number<int?>("--memory-version", "Export this version instead of the one in use", null, 1, int.MaxValue);
        return Connection.Reading(
            new Command("export", "Write the memory's games and analyses to a file.") { file, version },
            (parsed, client, stop) =>
            {
                using var call = client.Index.ExportIndex(
                    new() { Version = parsed.GetValue(version) ?? 0 },
                    cancellationToken: stop
                );
                Download.To(parsed.GetRequiredValue(file), call.ResponseStream, piece => piece.Data, stop);
                return Task.CompletedTask;
            }
        );
    }

    private static async Task<IndexStatus> LoadAsync(ArenaClient client, string path, string name, CancellationToken stop)
    {
        await using var file = Open(path);
        using var call = client.Index.LoadIndex(cancellationToken: stop);
        byte[] piece = new byte[PieceBytes];
        try
        {
            for (int read; (read = await file.ReadAsync(piece, stop)) > 0;)
                await call.RequestStream.WriteAsync(
                    new() { Tournament = name, Data = ByteString.CopyFrom(piece, 0, read) },
                    stop
                );
            await call.RequestStream.CompleteAsync();
        }
        catch (RpcException)
        {
            // The response says why the server stopped listening.
        }

        var loaded = await call;
        Console.Error.WriteLine($"Stored {loaded.Stored:N0} new games.");
        return loaded.Status;
    }
}
