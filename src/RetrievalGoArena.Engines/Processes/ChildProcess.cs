using System.ComponentModel;
using System.Diagnostics;
using System.IO.Pipes;
using System.Text;
using RetrievalGoArena.Engines.Playing;

namespace RetrievalGoArena.Engines.Processes;

/// <summary>An engine's process: bytes in, bytes out, and standard error always drained.</summary>
internal sealed class ChildProcess : IDisposable
{
    private const int PollMilliseconds = 50;
    private const int KeptErrorBytes = 2048;

    private readonly Process _process;
    private readonly Stream _input;
    private readonly Stream _output;
    private readonly Thread _drain;
    private readonly Action<string>? _errorLine;
    private byte[] _errorTail = [];
    private int _killed;

    /// <param name="errorLine">Hears of each line on standard error. A very long one comes in pieces.</param>
    public ChildProcess(IReadOnlyList<string> command, string? directory, Action<string>? errorLine = null)
    {
        _errorLine = errorLine;
        var start = new ProcessStartInfo(command[0], command.Skip(1))
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            WorkingDirectory = directory ?? "",
            CreateNoWindow = true,
        };
        foreach (string secret in new[] { "ARENA_TOKEN", "ARENA_WORKER_TOKEN", "ARENA_POSTGRES" })
            start.Environment.Remove(secret);
        try
        {
            _process = ProcessReaper.Start(start);
        }
        catch (Win32Exception error)
        {
            throw new EngineFaultException(EndReason.Exit, $"could not be started ({error.Message})");
        }

        _input = _process.StandardInput.BaseStream;
        _output = _process.StandardOutput.BaseStream;
        _drain = new Thread(DrainErrors, maxStackSize: 1 << 18) { IsBackground = true, Name = "engine stderr" };
        _drain.Start();
    }

    public int Id => _process.Id;

    /// <summary>Whether <see cref="WaitToRead"/> works on this system.</summary>
    public bool CanPoll => _output is PipeStream && !OperatingSystem.IsWindows();

    /// <summary>The last lines on standard error.</summary>
    public IEnumerable<string> Errors =>
        Encoding
            .UTF8.GetString(_errorTail)
            .Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)
            .TakeLast(10);

    public void Write(string text)
    {
        try
        {
            _input.Write(Encoding.UTF8.GetBytes(text));
            _input.Flush();
        }
        catch (IOException)
        {
            throw Exited();
        }
    }

    /// <summary>
    /// Reads at least one byte. It watches the process too, since a descendant can hold the pipe open after it has gone.
    /// </summary>
    public int Read(Memory<byte> buffer, CancellationToken cancel)
    {
        var pending = CanPoll ? null : _output.ReadAsync(buffer, CancellationToken.None).AsTask();
        while (!(pending?.Wait(PollMilliseconds, cancel) ?? WaitToRead(PollMilliseconds)))
        {
            cancel.ThrowIfCancellationRequested();
            if (_process.HasExited)
                Kill();
            if (_killed != 0 && pending is null && !WaitToRead(0))
                throw Exited();
        }

        if (pending is null)
            return ReadReady(buffer, cancel);
        cancel.ThrowIfCancellationRequested();
        return pending.Result > 0 ? pending.Result : throw Exited();
    }

    /// <summary>Reads what <see cref="WaitToRead"/> has just found, without asking the system again.</summary>
    public int ReadReady(Memory<byte> buffer, CancellationToken cancel)
    {
        cancel.ThrowIfCancellationRequested();
        int read = _output.Read(buffer.Span);
        return read > 0 ? read : throw Exited();
    }

    public bool WaitToRead(int milliseconds) => Posix.WaitToRead(((PipeStream)_output).SafePipeHandle, milliseconds);

    public void WaitForExit(TimeSpan patience) => _process.WaitForExit(patience);

    public void Kill()
    {
        if (Interlocked.Exchange(ref _killed, 1) == 0)
            ProcessReaper.Kill(_process);
    }

    public void Dispose()
    {
        Kill();
        _process.WaitForExit(TimeSpan.FromSeconds(2));
        _input.Dispose();
        _output.Dispose();
        _drain.Join(TimeSpan.FromSeconds(1));
        _process.Dispose();
    }

    private EngineFaultException Exited()
    {
        bool exited = _process.WaitForExit(TimeSpan.FromSeconds(1));
        Kill();
        _drain.Join(TimeSpan.FromSeconds(1));
        return new EngineFaultException(EndReason.Exit, exited ? $"exited with code {_process.ExitCode}" : "closed its pipes");
    }

    /// <summary>Returns the start of a line that has not ended yet.</summary>
    private byte[] ReportLines(byte[] bytes)
    {
        int end = Array.LastIndexOf(bytes, (byte)'\n') + 1;
        if (bytes.Length - end > KeptErrorBytes)
            end = bytes.Length;
        foreach (string line in Encoding.UTF8.GetString(bytes, 0, end).Split(['\r', '\n'], StringSplitOptions.RemoveEmptyEntries))
            _errorLine!(line);
        return bytes[end..];
    }

    private void DrainErrors()
    {
        using var errors = _process.StandardError.BaseStream;
        byte[] buffer = new byte[1 << 16];
        byte[] unfinished = [];
        try
        {
            for (int read; (read = errors.Read(buffer)) > 0;)
            {
                byte[] joined = [.. _errorTail, .. buffer.AsSpan(Math.Max(0, read - KeptErrorBytes)..read)];
                _errorTail = joined[Math.Max(0, joined.Length - KeptErrorBytes)..];
                if (_errorLine is not null)
                    unfinished = ReportLines([.. unfinished, .. buffer.AsSpan(0, read)]);
            }

            if (unfinished.Length > 0)
                ReportLines([.. unfinished, (byte)'\n']);
        }
        catch (Exception error) when (error is IOException or ObjectDisposedException)
        {
            // The process was ended under the read.
        }
    }
}
