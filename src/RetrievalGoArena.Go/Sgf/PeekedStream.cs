namespace RetrievalGoArena.Go.Sgf;

/// <summary>Shows a stream's first bytes without using them up, so that pipes and gzip work as files do.</summary>
internal sealed class PeekedStream : Stream
{
    private readonly Stream _inner;
    private readonly byte[] _start;
    private int _given;

    public PeekedStream(Stream inner, int count)
    {
        _inner = inner;
        byte[] start = new byte[count];
        _start = start[..inner.ReadAtLeast(start, count, throwOnEndOfStream: false)];
    }

    public ReadOnlySpan<byte> Start => _start;

    public override bool CanRead => true;

    public override bool CanSeek => false;

    public override bool CanWrite => false;

    public override long Length => throw new NotSupportedException();

    public override long Position { get => throw new NotSupportedException(); set => throw new NotSupportedException(); }

    public override int Read(byte[] buffer, int offset, int count)
    {
        if (_given == _start.Length) return _inner.Read(buffer, offset, count);
        int taken = Math.Min(count, _start.Length - _given);
        Array.Copy(_start, _given, buffer, offset, taken);
        _given += taken;
        return taken;
    }

    public override void Flush() => _inner.Flush();

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    protected override void Dispose(bool disposing)
    {
        if (disposing) _inner.Dispose();
        base.Dispose(disposing);
    }
}
