namespace RetrievalGoArena.Shared;

/// <summary>Short ways to declare options.</summary>
internal static class Declare
{
    public static Option<string> Path(string name, string description, string form = "FILE", bool required = false) =>
        new(name)
        {
            Description = description,
            HelpName = form,
            Required = required,
        };

    public static Option<T> Number<T>(string name, string description, T value, double least, double most)
    {
        var option = new Option<T>(name) { Description = description, HelpName = "N" };
        if (value is not null)
            option.DefaultValueFactory = _ => value;
        return option.Within(least, most);
    }

    public static void AddAll(this Command command, params IEnumerable<Option> options)
    {
        foreach (var option in options)
            command.Add(option);
    }
}
