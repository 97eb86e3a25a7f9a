using RetrievalGoArena.Engines.Playing;
using RetrievalGoArena.Engines.Processes;
using RetrievalGoArena.Go;

namespace RetrievalGoArena.Engines.Gtp;

/// <summary>A GTP conversation with one process. It knows commands and replies, and nothing of Go.</summary>
internal sealed class GtpConnection : IDisposable
{
    private const int MillisecondsBeforeNudge = 100;

    private static readonly TimeSpan TimeToQuit = TimeSpan.FromMilliseconds(500);

    private readonly ChildProcess _process;
    private readonly Transcript _transcript;
    private readonly GtpReplyReader _reader;
    private bool _isDisposed;
    private bool _mayNudge;
    private bool _wasNudged;

    /// <param name="log">Hears of each line that is sent, received or written to standard error, with its prefix.</param>
    public GtpConnection(IReadOnlyList<string> command, string? directory, Action<string, string>? log = null)
    {
        _transcript = new Transcript(copy: log);
        _process = new ChildProcess(command, directory, log is null ? null : line => log("! ", line));
        _reader = new GtpReplyReader(Read, _transcript);
    }

    /// <summary>The command whose reply is awaited. It stays after a fault, which ends the conversation.</summary>
    public string? Pending { get; private set; }

    public int ProcessId => _process.Id;

    /// <summary>Whether commands can be sent together with a guard against a stall. False once that guard has been needed.</summary>
    public bool CanBatch => _process.CanPoll && !_wasNudged;

    public string Log => _transcript + string.Concat(_process.Errors.Select(line => $"! {PlainText.Line(line, 300)}\n"));

    public static EngineFaultException Refusal(string command, GtpReply reply) =>
        new(EndReason.Refusal, $"refused '{command}' with \"{PlainText.Line(reply.Text, 200)}\"");

    public GtpReply Ask(string command, CancellationToken cancel) => Ask([command], cancel)[0];

    /// <summary>
    /// Sends commands in one write to a program that usually answers at once. One that waits for its input to stir may
    /// overlook the lines that it has buffered, so a silence is broken with one more command.
    /// </summary>
    public GtpReply[] AskBatch(IReadOnlyList<string> commands, CancellationToken cancel)
    {
        _mayNudge = true;
        var replies = Ask(commands, cancel);
        _mayNudge = false;
        if (!_wasNudged)
            return replies;
        Pending = "protocol_version";
        _reader.Next(cancel);
        Pending = null;
        return replies;
    }

    /// <summary>Sends commands in one write, and reads their replies.</summary>
    public GtpReply[] Ask(IReadOnlyList<string> commands, CancellationToken cancel)
    {
        // An engine that has stopped reading would block the write for ever.
        using var unblock = cancel.UnsafeRegister(process => ((ChildProcess)process!).Kill(), _process);
        Pending = commands[0];
        try
        {
            foreach (string command in commands)
                _transcript.Add("> ", command);
            _process.Write(string.Join('\n', commands) + '\n');
            var replies = new GtpReply[commands.Count];
            for (int index = 0; index < replies.Length; index++)
            {
                Pending = commands[index];
                replies[index] = _reader.Next(Pending.Contains("genmove_analyze", StringComparison.Ordinal), cancel);
            }

            Pending = null;
            return replies;
        }
        catch (EngineFaultException) when (cancel.IsCancellationRequested)
        {
            throw new OperationCanceledException(cancel);
        }
    }

    public string Require(string command, CancellationToken cancel)
    {
        var reply = Ask(command, cancel);
        return reply.Succeeded ? reply.Text : throw Refusal(command, reply);
    }

    public void Dispose()
    {
        if (Interlocked.Exchange(ref _isDisposed, true))
            return;
        try
        {
            if (Pending is not null)
                return;
            using var deadline = new CancellationTokenSource(TimeToQuit);
            Ask("quit", deadline.Token);
            _process.WaitForExit(TimeToQuit);
        }
        catch (Exception error) when (error is EngineFaultException or OperationCanceledException)
        {
            // However it takes the request, it is ended next.
        }
        finally
        {
            _process.Dispose();
        }
    }

    private int Read(Memory<byte> buffer, CancellationToken cancel)
    {
        if (_mayNudge && !_wasNudged)
        {
            if (_process.WaitToRead(MillisecondsBeforeNudge))
                return _process.ReadReady(buffer, cancel);
            _wasNudged = true;
            _transcript.Add("> ", "protocol_version");
            _process.Write("protocol_version\n");
        }

        return _process.Read(buffer, cancel);
    }
}
