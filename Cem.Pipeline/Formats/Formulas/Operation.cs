namespace Cem.Pipeline.Formats;

/// <summary>What a step of a formula does: leaves first, then functions of one value, then of two.</summary>
internal enum Operation
{
    Constant,
    X,
    Y,
    Z,

    /// <summary>The value that a map converts. Like x, it comes a row at a time.</summary>
    V,

    /// <summary>The time. A formula is frozen at a time before it is sampled, and reads 0 here until then.</summary>
    T,

    /// <summary>A part of the formula that depends on x alone, whose values are kept from row to row.</summary>
    Profile,

    Negate,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Exp,
    Log,
    Log10,
    Sqrt,
    Abs,
    Floor,
    Ceil,
    Sign,

    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Min,
    Max,
    Atan2,
    Hypot,
    Mod,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
    NotEqual,
    And,
    Or,
}

/// <summary>The names and the meaning of the operations.</summary>
internal static class Operations
{
    public const string Names =
        "x y z pi sin cos tan asin acos atan sinh cosh tanh exp log log10 sqrt abs floor ceil sign min max atan2 hypot mod";

    public static Operation? Function(string name) =>
        name switch
        {
            "sin" => Operation.Sin,
            "cos" => Operation.Cos,
            "tan" => Operation.Tan,
            "asin" => Operation.Asin,
            "acos" => Operation.Acos,
            "atan" => Operation.Atan,
            "sinh" => Operation.Sinh,
            "cosh" => Operation.Cosh,
            "tanh" => Operation.Tanh,
            "exp" => Operation.Exp,
            "log" or "ln" => Operation.Log,
            "log10" => Operation.Log10,
            "sqrt" => Operation.Sqrt,
            "abs" => Operation.Abs,
            "floor" => Operation.Floor,
            "ceil" => Operation.Ceil,
            "sign" => Operation.Sign,
            "min" => Operation.Min,
            "max" => Operation.Max,
            "atan2" => Operation.Atan2,
            "hypot" => Operation.Hypot,
            "mod" => Operation.Mod,
            _ => null,
        };

    public static double Apply(Operation operation, double value) =>
        operation switch
        {
            Operation.Negate => -value,
            Operation.Sin => Math.Sin(value),
            Operation.Cos => Math.Cos(value),
            Operation.Tan => Math.Tan(value),
            Operation.Asin => Math.Asin(value),
            Operation.Acos => Math.Acos(value),
            Operation.Atan => Math.Atan(value),
            Operation.Sinh => Math.Sinh(value),
            Operation.Cosh => Math.Cosh(value),
            Operation.Tanh => Math.Tanh(value),
            Operation.Exp => Math.Exp(value),
            Operation.Log => Math.Log(value),
            Operation.Log10 => Math.Log10(value),
            Operation.Sqrt => Math.Sqrt(value),
            Operation.Abs => Math.Abs(value),
            Operation.Floor => Math.Floor(value),
            Operation.Ceil => Math.Ceiling(value),
            Operation.Sign => double.IsNaN(value) ? value : Math.Sign(value),
            _ => throw new ArgumentOutOfRangeException(nameof(operation)),
        };

    public static double Apply(Operation operation, double left, double right) =>
        operation switch
        {
            Operation.Add => left + right,
            Operation.Subtract => left - right,
            Operation.Multiply => left * right,
            Operation.Divide => left / right,
            Operation.Power => right == 2 ? left * left : Math.Pow(left, right),
            Operation.Min => Math.Min(left, right),
            Operation.Max => Math.Max(left, right),
            Operation.Atan2 => Math.Atan2(left, right),
            Operation.Hypot => double.Hypot(left, right),
            Operation.Mod => left - right * Math.Floor(left / right),
            // A test of an undefined value is undefined; 0 would hide the fault from the check for finite fields.
            _ when double.IsNaN(left) || double.IsNaN(right) => double.NaN,
            _ => Holds(operation, left, right) ? 1 : 0,
        };

    private static bool Holds(Operation operation, double left, double right) =>
        operation switch
        {
            Operation.Less => left < right,
            Operation.LessOrEqual => left <= right,
            Operation.Greater => left > right,
            Operation.GreaterOrEqual => left >= right,
            Operation.Equal => left == right,
            Operation.NotEqual => left != right,
            Operation.And => left != 0 && right != 0,
            Operation.Or => left != 0 || right != 0,
            _ => throw new ArgumentOutOfRangeException(nameof(operation)),
        };
}
