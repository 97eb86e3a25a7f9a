// Each benchmark drives real arena processes on loopback, and prints figures that compare within its own run.
using RetrievalGoArena.Benchmarks;

static int Number(string text) => int.Parse(text, System.Globalization.CultureInfo.InvariantCulture);
using var home = new Scratch();
var run = args switch
{
    ["runner", var engine, .. var twoGtp] => RunnerCost.RunAsync(home, Path.GetFullPath(engine), twoGtp),
    ["runner-against", var engine, var earlier, var turns] =>
        RunnerAgainstRelease.RunAsync(home, Path.GetFullPath(engine), Path.GetFullPath(earlier), Number(turns)),
    ["bots", var count] => ManyBots.RunAsync(home, Number(count)),
    ["pages", var data] => PageTimes.RunAsync(data),
    ["agent"] => AgentCosts.RunAsync(),
    ["lookups", var data, var games, .. var keys] => Lookups.RunAsync(data, games, keys.FirstOrDefault()),
    ["recall", var data, var games, var count] => RecallAblations.RunAsync(data, games, Number(count)),
    ["recall-time", var data, var games, var count] => RecallAblations.TimeAsync(data, games, Number(count)),
    ["appends"] => Appends.RunAsync(home),
    ["limits"] => StatedLimits.RunAsync(home),
    ["review", var games] => VisitorAnalysis.ReviewAsync(home, games),
    ["analysis-load", var games] => VisitorAnalysis.LoadAsync(home, Number(games)),
    ["spectators"] => Spectators.RunAsync(home),
    ["scale"] => StoreScale.RunAsync(home),
    ["workers"] => WorkerScale.RunAsync(home),
    ["idle-worker"] => IdleWorker.RunAsync(home),
    ["stranger", var pairs, var games] => StrangerLoad.RunAsync(home, Number(pairs), Number(games)),
    ["old-clients", var checkout] => OldClients.RunAsync(home, Path.GetFullPath(checkout)),
    ["crashes", var count] => Crashes.RunAsync(home, Number(count)),
    ["outages", var count] => Outages.RunAsync(home, Number(count)),
    ["soak", var minutes] => Soak.RunAsync(home, Number(minutes)),
    ["calibrate", var results, var table, var size, var percent, .. var only] =>
        Calibration.RunAsync(home, results, table, Number(size), Number(percent) / 100.0, only),
    _ => null,
};
if (run is null)
    Console.Error.WriteLine(
        "Usage: runner ENGINE [TWOGTP COMMAND...] | runner-against ENGINE ARENA TURNS | agent | lookups DATA GAMES [KEYS] | recall DATA GAMES N | recall-time DATA GAMES N | appends | limits | bots N | pages DATA | review GAMES_FILE | analysis-load GAMES | spectators | scale | workers | idle-worker | stranger PAIRS GAMES | old-clients CHECKOUT | crashes N | outages N | soak MINUTES | calibrate RESULTS TABLE SIZE PERCENT [ENGINE...]"
    );
else
    await run;
return run is null ? 2 : 0;
