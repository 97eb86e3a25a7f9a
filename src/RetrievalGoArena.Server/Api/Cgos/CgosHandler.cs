using System.IO.Pipelines;
using System.Net;
using System.Text;
using Microsoft.AspNetCore.Connections;
using Microsoft.Extensions.Hosting;
using RetrievalGoArena.Server.Common;
using RetrievalGoArena.Server.Engines;
using RetrievalGoArena.Server.Tournaments;
using RetrievalGoArena.V1;

namespace RetrievalGoArena.Server.Api.Cgos;

/// <summary>Speaks the CGOS line protocol to a bot, and the arena's own messages to everything else.</summary>
internal sealed class CgosHandler(
    BotRegistry bots,
    Tokens tokens,
    RateLimits limits,
    BotRatings ratings,
    ServerOptions options,
    TimeProvider time,
    IHostApplicationLifetime lifetime
) : ConnectionHandler
{
    private static readonly TimeSpan TimeToLogIn = TimeSpan.FromSeconds(30);

    public override async Task OnConnectedAsync(ConnectionContext connection)
    {
        using var ended = CancellationTokenSource.CreateLinkedTokenSource(lifetime.ApplicationStopping);
        var conversation = new Conversation(new LineReader(connection.Transport.Input), connection.Transport.Output, ended.Token);
        string? error = null;
        try
        {
            ended.CancelAfter(TimeToLogIn);
            string name = await LogInAsync(conversation, Allowances.KeyOf((connection.RemoteEndPoint as IPEndPoint)?.Address));
            ended.CancelAfter(Timeout.InfiniteTimeSpan);
            error = await PlayAsync(
                conversation,
                new BotLink(name, new Hello()) { IsCgos = true, SetUpTime = options.CgosSetUpTime },
                ended
            );
        }
        catch (Exception failure) when (failure is InvalidDataException or IOException or OperationCanceledException)
        {
            error = failure is InvalidDataException ? failure.Message : null;
        }

        if (error is not null)
            await connection
                .Transport.Output.WriteAsync(Encoding.UTF8.GetBytes($"Error: {error}\n"))
                .AsTask()
                .WaitUpTo(TimeSpan.FromSeconds(1));
    }

    private async Task<string> LogInAsync(Conversation conversation, string address)
    {
        if (!(await conversation.AskAsync("protocol genmove_analyze")).StartsWith("e1", StringComparison.Ordinal))
            throw new InvalidDataException("this port is for engines, which answer e1");
        var name = await conversation.AskAsync("username");
        var password = await conversation.AskAsync("password");
        var caller = tokens.Identify(password);
        if (!limits.MayCall(caller?.Bot is { } bot ? $"bot {bot}" : address))
            throw new InvalidDataException("too many connections a second: slow down");
        return caller?.Bot == name && !name.Contains(' ')
            ? name
            : throw new InvalidDataException(
                "the name and password do not match: the password is the token from 'arena engines add NAME --kind remote'"
            );
    }

    /// <summary>Returns why the arena ended the connection, if it did.</summary>
    private async Task<string?> PlayAsync(Conversation conversation, BotLink link, CancellationTokenSource ended)
    {
        bots.Connect(link);
        Task[] both = [ListenAsync(conversation, link), TellAsync(conversation, link)];
        await Task.WhenAny([.. both, link.Closed]);
        string? reason = link.Closed.IsCompleted ? (await link.Closed).Detail : null;
        bots.Disconnect(link);
        await ended.CancelAsync();
        await Task.WhenAll(both).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return reason ?? (both[0].Exception?.InnerException as InvalidDataException)?.Message;
    }

    private async Task ListenAsync(Conversation conversation, BotLink link)
    {
        while (await conversation.ReadAsync() is { } line and not "quit")
        {
            if (line == "ready" && !link.IsReady)
                bots.MarkReady(link);
            else if (line != "ready" && conversation.TakeRequest() is { } request)
                bots.Deliver(link, CgosLines.ReadMove(line, request));
            else
                link.Ignore("A line was ignored: nothing was asked.");
        }
    }

    private async Task TellAsync(Conversation conversation, BotLink link)
    {
        int movesKnown = 0;
        IEnumerable<string> CatchUp(BotGame game, Clock? clock) =>
            game.Moves.Skip(movesKnown).Where(move => move.Colour != game.Colour).Select(move => CgosLines.Play(move, clock));
        await foreach (var message in link.Outbox.ReadAllAsync())
        {
            if (message.GameStart is { } game)
            {
                var known = await ratings.BeforeAsync(game);
                string Elo(string engine) =>
                    known.Find(rating => rating.Engine == engine) is { } rating
                        ? $"{Math.Max(0, rating.Elo):F0}{(rating.Games < 30 ? "?" : "")}"
                        : "0?";
                await conversation.SendAsync(CgosLines.SetUp(game, link.Name, Elo));
                movesKnown = game.Moves.Count;
            }
            else if (message.MoveRequest is { } request)
            {
                conversation.OpenRequest = request.RequestId;
                await conversation.SendAsync([.. CatchUp(request.Game, request.OpponentClock), CgosLines.GenerateMove(request)]);
                movesKnown = request.Game.Moves.Count;
            }
            else if (message.GameEnd is { } end)
            {
                conversation.TakeRequest();
                await conversation.SendAsync([.. CatchUp(end.Game, null), CgosLines.GameOver(end, time.GetUtcNow())]);
            }
        }
    }

    private sealed class Conversation(LineReader input, PipeWriter output, CancellationToken cancel)
    {
        private string? _openRequest;

        /// <summary>CGOS's answers carry no identity, so the next line is taken to answer this.</summary>
        public string OpenRequest
        {
            set => _openRequest = value;
        }

        public string? TakeRequest() => Interlocked.Exchange(ref _openRequest, null);

        public Task<string?> ReadAsync() => input.ReadAsync(cancel);

        public async Task SendAsync(params string[] lines) =>
            await output.WriteAsync(Encoding.UTF8.GetBytes(string.Join('\n', lines) + '\n'), cancel);

        public async Task<string> AskAsync(string question)
        {
            await SendAsync(question);
            return await ReadAsync() ?? throw new IOException("The client hung up.");
        }
    }
}
