using System.Diagnostics;
using RetrievalGoArena.Training.Data;
using RetrievalGoArena.Training.Native;
using RetrievalGoArena.Training.Network;
using TorchSharp;
using static TorchSharp.torch;

namespace RetrievalGoArena.Training.Learning;

/// <param name="Samples">The length of the whole run. It may change between resumptions.</param>
internal sealed record TrainingPlan(long Samples, int BatchSize, double Rate, long Seed, int Threads, bool Bfloat16)
{
    private const double WarmUpSteps = 200;
    private const double CoolingShare = 0.4;

    /// <summary>Rises, holds, and falls in a straight line to almost nothing at the end.</summary>
    public double RateAt(long step, long samples) =>
        Rate
        * Math.Min(1, step * Math.Max(1 / WarmUpSteps, 10.0 * BatchSize / Samples))
        * Math.Clamp((1 - ((double)samples / Samples)) / CoolingShare, 0.02, 1);
}

/// <summary>The training loop.</summary>
internal sealed class Trainer(TrainingState state, TrainingSet set, TrainingPlan plan)
{
    private const double AveragedSteps = 1000;

    /// <summary>Small enough for a block's activations to stay in the processor's cache.</summary>
    private const int PartSize = 64;

    private readonly int _partSize = Math.Min(PartSize, plan.BatchSize);
    private readonly ScalarType _precision = plan.Bfloat16 ? ScalarType.BFloat16 : ScalarType.Float32;

    /// <summary>One for the first step, so that no two threads set up the same new convolution in libtorch at once.</summary>
    private int _threads = 1;

    public bool IsDone => state.Samples >= plan.Samples;

    /// <summary>Trains until the time is up, the plan is done or it is stopped. Returns the mean figures of those steps.</summary>
    public Figures Train(TimeSpan time, CancellationToken stop)
    {
        var (clock, processor) = (Stopwatch.StartNew(), Environment.CpuUsage.TotalTime);
        var figures = new List<Figures>();
        do Step(figures);
        while (!IsDone && clock.Elapsed < time && !stop.IsCancellationRequested);
        state.ProcessorSeconds += (Environment.CpuUsage.TotalTime - processor).TotalSeconds;
        return Figures.Mean(figures);
    }

    /// <summary>The averaged weights' figures on a fixed sample of other games.</summary>
    public Figures Validate(TrainingSet validation, int samples)
    {
        using var pause = new FinalizerPause();
        using var noGradient = no_grad();
        var figures = new List<Figures>();
        for (int first = 0; first < Math.Min(samples, validation.Positions); first += _partSize)
        {
            using var scope = NewDisposeScope();
            figures.Add(Figures.Of(Measure(state.Average, validation, first, seed: 0)));
        }

        return Figures.Mean(figures);
    }

    /// <summary>Threads take whole parts of the batch, which scales far better than sharing each convolution.</summary>
    private void Step(List<Figures> figures)
    {
        using var pause = new FinalizerPause();
        var parts = new (Figures Figures, IList<Tensor> Gradients)[(plan.BatchSize + _partSize - 1) / _partSize];
        Parallel.ForEach(
            System.Collections.Concurrent.Partitioner.Create(0, parts.Length, rangeSize: 1),
            new ParallelOptions { MaxDegreeOfParallelism = _threads },
            range => parts[range.Item1] = Differentiate(state.Samples + ((long)range.Item1 * _partSize))
        );
        _threads = plan.Threads;
        figures.AddRange(parts.Select(part => part.Figures));
        if (!double.IsFinite(figures[^1].Loss))
            throw new InputException("Training diverged: run it again with a lower --rate to go on from the last checkpoint.");

        // Summed, not averaged: neither Muon nor Adam depends on the gradient's scale.
        using var scope = NewDisposeScope();
        foreach (var part in parts)
            scope.Attach(part.Gradients);
        foreach (var (sum, gradient) in parts.Skip(1).SelectMany(part => parts[0].Gradients.Zip(part.Gradients)))
            sum.add_(gradient);
        state.Samples += parts.Length * _partSize;
        state.Steps++;
        state.Optimiser.Step(parts[0].Gradients, plan.RateAt(state.Steps, state.Samples), state.Steps);
        state.Average.Approach(state.Weights, Math.Clamp(10.0 / state.Steps, 1 / AveragedSteps, 1));
    }

    private (Figures, IList<Tensor>) Differentiate(long firstSample)
    {
        set_num_threads(1);
        using var scope = NewDisposeScope();
        var loss = Measure(state.Weights, set, firstSample, plan.Seed);
        return (
            Figures.Of(loss),
            [.. autograd.grad([loss.Total], [.. state.Weights.All]).Select(gradient => gradient.DetachFromDisposeScope())]
        );
    }

    private Loss Measure(Weights weights, TrainingSet source, long firstSample, long seed)
    {
        var part = new Batch(_partSize, weights.Architecture.Size).Fill(source, firstSample, seed);
        return Loss.Of(new TorchLayers(weights, _precision).Run(part.Inputs), part);
    }
}

internal sealed record Figures(double Loss, double Top1, double ValueError)
{
    public static Figures Of(Loss loss) => new(loss.Total.ToDouble(), loss.Top1, loss.ValueError);

    public static Figures Mean(List<Figures> all) =>
        new(all.Average(one => one.Loss), all.Average(one => one.Top1), all.Average(one => one.ValueError));

    public override string ToString() => $"loss {Loss:F3}, top-1 {100 * Top1:F1}%, value error {ValueError:F3}";
}
