using System.Text;
using Grpc.Core;
using RetrievalGoArena.Go.Boards;
using RetrievalGoArena.Go.Sgf;
using RetrievalGoArena.Server.Common;
using RetrievalGoArena.Server.Engines;
using RetrievalGoArena.Server.Games;
using RetrievalGoArena.V1;

namespace RetrievalGoArena.Server.Api.Rpc;

internal sealed class GameRpc(ArenaStore store, GameViews views, GameImporter importer) : GameService.GameServiceBase
{
    private const int PieceLength = 1 << 16;

    public override Task<ListGamesResponse> ListGames(ListGamesRequest request, ServerCallContext context)
    {
        int size = RpcEndpoints.PageSize(request.PageSize);
        var rows = views
            .Find(
                new GameFilter(request.Tournament, request.Engine),
                request.NewestFirst,
                RpcEndpoints.PagePlace(request.PageToken)
            )
            .Take(size + 1)
            .ToList();
        return Task.FromResult(
            new ListGamesResponse
            {
                Games = { rows.Take(size).Select(views.Describe) },
                NextPageToken = rows.Count > size ? $"{rows[^1].Id}" : "",
            }
        );
    }

    public override Task<GetGameResponse> GetGame(GetGameRequest request, ServerCallContext context)
    {
        var stored = views.Game(request.Id);
        var game = stored.Parse();
        return Task.FromResult(
            new GetGameResponse
            {
                Game = views.Describe(stored.Row),
                Sgf = stored.Sgf,
                Moves = { game.Moves.Select(move => move.ToMessage(Grid.Of(game.Size))) },
                Detail = game.Property("GC") ?? "",
                Log = stored.Extras.Log,
                Worker = stored.Extras.Worker,
            }
        );
    }

    public override async Task ImportGames(
        IAsyncStreamReader<ImportGamesRequest> requestStream,
        IServerStreamWriter<ImportGamesResponse> responseStream,
        ServerCallContext context
    )
    {
        if (!await requestStream.MoveNext())
            return;
        var first = requestStream.Current;
        var cancel = context.CancellationToken;
        var encoding = first.Encoding.Length > 0 ? TextEncodings.Named(first.Encoding) : null;
        await Threads.Run(() =>
        {
            using var upload = new Upload(requestStream, cancel);
            double? strength = first.HasStrength ? first.Strength : null;
            foreach (var report in importer.Import(upload.Files(), first.Tournament, first.Index, encoding, cancel, strength))
                responseStream.WriteAsync(report, cancel).GetAwaiter().GetResult();
        });
    }

    public override async Task ExportGames(
        ExportGamesRequest request,
        IServerStreamWriter<ExportGamesResponse> responseStream,
        ServerCallContext context
    )
    {
        var piece = new StringBuilder();
        foreach (var row in views.Find(new GameFilter(request.Tournament)))
        {
            piece.Append(store.Games.Read(row.Id).Sgf).Append('\n');
            if (piece.Length < PieceLength)
                continue;
            await responseStream.WriteAsync(new ExportGamesResponse { Sgf = piece.ToString() }, context.CancellationToken);
            piece.Clear();
        }

        if (piece.Length > 0)
            await responseStream.WriteAsync(new ExportGamesResponse { Sgf = piece.ToString() }, context.CancellationToken);
    }

    /// <summary>The messages of an import as one file after another. It reads as the file in hand.</summary>
    private sealed class Upload(IAsyncStreamReader<ImportGamesRequest> messages, CancellationToken cancel) : ForwardStream
    {
        private ReadOnlyMemory<byte> _left;
        private bool _isAtFileEnd;
        private bool _hasMore = true;

        public IEnumerable<(string Source, Stream Data)> Files()
        {
            while (_hasMore)
            {
                _left = messages.Current.Data.Memory;
                _isAtFileEnd = false;
                yield return (messages.Current.Source is { Length: > 0 } source ? source : "the upload", this);
                while (!_isAtFileEnd)
                    Advance();
            }
        }

        public override int Read(byte[] buffer, int offset, int count)
        {
            while (_left.IsEmpty && !_isAtFileEnd)
                Advance();
            int taken = Math.Min(count, _left.Length);
            _left[..taken].CopyTo(buffer.AsMemory(offset));
            _left = _left[taken..];
            return taken;
        }

        private void Advance()
        {
            try
            {
                _hasMore = messages.MoveNext(cancel).GetAwaiter().GetResult();
            }
            catch (IOException cut)
            {
                // Not the file's fault, so it must not be reported as a damaged one.
                throw new OperationCanceledException("The upload was cut off.", cut);
            }

            _isAtFileEnd = !_hasMore || messages.Current.Source.Length > 0;
            _left = _isAtFileEnd ? default : messages.Current.Data.Memory;
        }
    }
}
