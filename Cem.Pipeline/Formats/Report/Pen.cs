using System.Text;

namespace Cem.Pipeline.Formats.Report;

/// <summary>Builds an SVG path from relative moves, which take about half the text of absolute ones.</summary>
internal sealed class Pen
{
    private readonly StringBuilder path = new();
    private int x;
    private int y;

    public void Go(int toX, int toY, bool draws)
    {
        path.Append(draws ? 'l' : 'm');
        Number(toX - x);
        if (toY >= y)
            path.Append(' ');
        Number(toY - y);
        x = toX;
        y = toY;
    }

    public override string ToString() => path.ToString();

    // Some cultures have a minus sign of their own.
    private void Number(int value) => path.Append(value < 0 ? "-" : "").Append(Math.Abs(value));
}
