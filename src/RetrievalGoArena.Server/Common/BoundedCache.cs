namespace RetrievalGoArena.Server.Common;

/// <summary>Keeps the values that were set or found last.</summary>
internal sealed class BoundedCache<T>(int capacity)
    where T : class
{
    private readonly OrderedDictionary<string, T> _values = [];

    public T? Find(string key)
    {
        lock (_values)
        {
            if (_values.Remove(key, out var value))
                _values.Add(key, value);
            return value;
        }
    }

    public void Set(string key, T value)
    {
        lock (_values)
        {
            _values.Remove(key);
            _values.Add(key, value);
            if (_values.Count > capacity)
                _values.RemoveAt(0);
        }
    }
}
