namespace RetrievalGoArena.Tournaments.Running;

/// <summary>The engines that keep failing to start. Their games stay unplayed, rather than counting as losses.</summary>
internal sealed class Bench
{
    public const int FailuresAllowed = 3;

    private readonly Dictionary<string, int> _failures = [];

    public IEnumerable<string> Names => _failures.Keys.Where(Has);

    public bool Has(string engine) => _failures.GetValueOrDefault(engine) >= FailuresAllowed;

    /// <summary>Returns whether this failure benched the engine.</summary>
    public bool Fail(string engine) => (_failures[engine] = _failures.GetValueOrDefault(engine) + 1) == FailuresAllowed;

    public void Add(string engine) => _failures[engine] = FailuresAllowed;

    public void Forgive(string engine) => _failures.Remove(engine);
}
