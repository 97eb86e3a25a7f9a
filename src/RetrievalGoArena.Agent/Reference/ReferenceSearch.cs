using RetrievalGoArena.Agent.Network;
using RetrievalGoArena.Go.Boards;

namespace RetrievalGoArena.Agent.Reference;

/// <summary>
/// Plain PUCT for the references. It shares no code with the agents' search, so that improving that one moves no rating.
/// </summary>
internal sealed class ReferenceSearch(INetwork network, double komi, Random random)
{
    private const double Exploration = 1.1;
    private const double FirstPlayReduction = 0.25;
    private const double MarginShare = 0.1;

    /// <summary>A probability for each point and then the pass, which is zero for an illegal move.</summary>
    public static double[] PolicyOf(NetworkOutput output, Board board)
    {
        double top = output.Logits.Max();
        double[] weights = new double[output.Logits.Length];
        for (int slot = 0; slot < weights.Length; slot++)
            weights[slot] = board.IsLegal(board.Grid.PointOf(slot)) ? Math.Exp(output.Logits[slot] - top) : 0;
        double sum = weights.Sum();
        return Array.ConvertAll(weights, weight => weight / sum);
    }

    public NetworkOutput Evaluate(Board board) => network.Evaluate(board, random.Next(Grid.Symmetries));

    /// <summary>The expected lead of the player to move, after komi.</summary>
    public double LeadOf(NetworkOutput output, Board board) => output.BoardLead - (komi * board.ToPlay.Sign());

    /// <summary>The most visited of the moves that the prior allows, as a slot.</summary>
    public int Run(Board board, NetworkOutput output, double[] prior, int visits)
    {
        var root = new Node(prior, Utility(output.Value, LeadOf(output, board), board));
        var line = board.Clone();
        while (root.Visits < visits)
        {
            line.CopyFrom(board);
            Visit(root, line);
        }

        return root.Children.MaxBy(child => (child.Value.Visits, -child.Value.Mean)).Key;
    }

    private static double Utility(double result, double lead, Board board) =>
        double.Lerp(result, lead / (Math.Abs(lead) + board.Grid.Size), MarginShare);

    private static int Select(Node node)
    {
        double tried = node.Children.Keys.Sum(slot => node.Prior[slot]);
        double untried = node.Mean - (FirstPlayReduction * Math.Sqrt(tried));
        double scale = Exploration * Math.Sqrt(node.Visits);
        (double Score, int Slot) best = (double.NegativeInfinity, 0);
        for (int slot = 0; slot < node.Prior.Length; slot++)
        {
            var child = node.Children.GetValueOrDefault(slot);
            double score = (-child?.Mean ?? untried) + (scale * node.Prior[slot] / (1 + (child?.Visits ?? 0)));
            if (node.Prior[slot] > 0 && score > best.Score)
                best = (score, slot);
        }

        return best.Slot;
    }

    /// <summary>Returns the value found, for the player to move at the node.</summary>
    private double Visit(Node node, Board board)
    {
        double value = node.Mean;
        if (board.Passes < 2)
        {
            int slot = Select(node);
            board.Play(board.Grid.PointOf(slot));
            bool isNew = !node.Children.ContainsKey(slot);
            if (isNew)
                node.Children[slot] = Expand(board);
            value = isNew ? -node.Children[slot].Mean : -Visit(node.Children[slot], board);
        }

        node.Visits++;
        node.ValueSum += value;
        return value;
    }

    private Node Expand(Board board)
    {
        if (board.Passes >= 2)
        {
            double lead = board.AreaScore(komi) * board.ToPlay.Sign();
            return new Node([], Utility(Math.Sign(lead), lead, board));
        }

        var output = Evaluate(board);
        return new Node(PolicyOf(output, board), Utility(output.Value, LeadOf(output, board), board));
    }

    /// <param name="value">For the player to move, as its sum is.</param>
    private sealed class Node(double[] prior, double value)
    {
        public double[] Prior => prior;

        public Dictionary<int, Node> Children { get; } = [];

        public int Visits { get; set; } = 1;

        public double ValueSum { get; set; } = value;

        public double Mean => ValueSum / Visits;
    }
}
