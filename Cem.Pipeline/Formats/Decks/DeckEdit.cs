namespace Cem.Pipeline.Formats;

/// <summary>A record that changes an array, such as <c>MULTIPLY 'PERMX' 2 /</c>.</summary>
/// <param name="Target">The array that it changes.</param>
/// <param name="Source">The array that it copies, if any.</param>
/// <param name="Operation">The new value from the old one and the operand; null if the edit is not applied.</param>
internal sealed record DeckEdit(string Target, string? Source, Func<double, double, double>? Operation)
{
    public static bool IsEdit(string keyword) =>
        Applied(keyword) is not null
        || keyword is "OPERATE" or "OPERATER" or "COPYBOX" or "COPYREG" or "MULTIREG" or "EQUALREG" or "ADDREG";

    /// <summary>The edit that a record makes; null if it is none.</summary>
    public static DeckEdit? Of(DeckRecord record)
    {
        if (!IsEdit(record.Keyword) || record.IsEmpty)
            return null;
        string Name(int index) => record.Item(index)?.ToUpperInvariant() ?? "";
        return record.Keyword is "COPY" or "COPYREG"
            ? new(Name(1), Name(0), Applied(record.Keyword))
            : new(Name(0), null, Applied(record.Keyword));
    }

    private static Func<double, double, double>? Applied(string keyword) =>
        keyword switch
        {
            "EQUALS" or "COPY" => (_, operand) => operand,
            "ADD" => (old, operand) => old + operand,
            "MULTIPLY" => (old, operand) => old * operand,
            "MINVALUE" => Math.Max,
            "MAXVALUE" => Math.Min,
            _ => null,
        };
}
