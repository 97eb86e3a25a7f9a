namespace RetrievalGoArena.Training.SelfPlay;

/// <summary>What the value before a move should be, for its player.</summary>
/// <param name="age">The share of the whole run that has gone by since the game.</param>
internal delegate float ValueTarget(PlayedGame game, int index, double age);

internal static class ValueTargets
{
    /// <summary>(1 - ω) z + ω v, of the outcome and the search's value.</summary>
    public static ValueTarget Mixed(float searchShare) =>
        (game, index, _) => float.Lerp(game.Outcome(index), game[index].Value, searchShare);

    /// <summary>The search's value n moves on. The only reward is the outcome, so that stands where the game ends sooner.</summary>
    public static ValueTarget Bootstrapped(int steps) => (game, index, _) => Ahead(game, index, steps, at => game[at].Value);

    /// <summary>The same with n = most - ⌊age / τ⌋, and at least 1, since an old game's moves are no longer the policy's.</summary>
    public static ValueTarget OffPolicyCorrected(int mostSteps, double tau) =>
        (game, index, age) => Ahead(game, index, Math.Max(1, mostSteps - (int)(age / tau)), at => game[at].Value);

    /// <summary>The mean of the target network's values in consecutive states from n moves on, so that both sides' views count.</summary>
    public static ValueTarget Appraised(int steps, int states) =>
        (game, index, _) =>
            Enumerable.Range(steps, states).Average(ahead => Ahead(game, index, ahead, at => game.Appraisals[at]));

    private static float Ahead(PlayedGame game, int index, int steps, Func<int, float> valueAt) =>
        index + steps >= game.Length ? game.Outcome(index) : valueAt(index + steps) * (steps % 2 == 0 ? 1 : -1);
}
