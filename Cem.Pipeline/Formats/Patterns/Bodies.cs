namespace Cem.Pipeline.Formats;

/// <summary>Where the two-phase patterns put their bodies. Every number and the order of the throws are fixed for good.</summary>
internal static class Bodies
{
    private const double Margin = 0.05;
    private const double BlockWidth = 0.4;

    /// <summary>
    /// One channel through the middle, and 2^d blocks of parallel lanes that change direction from block to block.
    /// Lanes keep the bodies apart, so that a coarse cell meets only a few.
    /// </summary>
    public static Body[] Channels(Dice dice, int dimension)
    {
        var lanes = dimension == 2 ? 8 : 4;
        var pitch = BlockWidth / lanes;
        var turn = (int)dice.Between(0, dimension);
        double[] middle = [0.5, 0.5, dimension == 2 ? 0 : 0.5];
        List<Body> bodies = [Bar(dice, dimension, middle, turn, 0.5 - Margin, 0.15 * pitch, 0.02)];
        for (var block = 0; block < 1 << dimension; block++)
        for (var lane = 0; lane < (dimension == 2 ? lanes : lanes * lanes); lane++)
        {
            var axis = (turn + int.PopCount(block)) % dimension;
            var centre = new double[3];
            for (var (other, rest) = (0, lane); other < dimension; other++)
            {
                centre[other] = Margin + 0.5 * ((block >> other) & 1);
                if (other == axis)
                    continue;
                centre[other] += (rest % lanes + 0.5) * pitch;
                rest /= lanes;
            }
            FillLane(bodies, dice, dimension, centre, axis, pitch);
        }
        return [.. bodies];
    }

    /// <summary>A ball of random size and place in most cells of a lattice.</summary>
    public static Body[] Inclusions(Dice dice, int dimension)
    {
        var count = dimension == 2 ? 12 : 6;
        var pitch = 1.0 / count;
        List<Body> bodies = [];
        for (var cell = 0; cell < count * count * (dimension == 2 ? 1 : count); cell++)
        {
            var radius = pitch * (dimension == 2 ? dice.Between(0.14, 0.36) : dice.Between(0.26, 0.44));
            var play = 0.45 * pitch - radius;
            var centre = new double[3];
            for (var (axis, rest) = (0, cell); axis < dimension; axis++, rest /= count)
                centre[axis] = (rest % count + 0.5) * pitch + dice.Between(-play, play);
            if (dice.Between(0, 1) < 0.85)
                bodies.Add(new(centre, [radius, radius, radius], new double[3], 0, IsBall: true));
        }
        return [.. bodies];
    }

    // A lane holds one long channel, two or three thicker bars, or a row of small inclusions.
    private static void FillLane(List<Body> bodies, Dice dice, int dimension, double[] start, int axis, double pitch)
    {
        var kind = dice.Between(0, 1);
        var count =
            kind < 0.4 ? 1
            : kind < 0.7 ? (int)dice.Between(2, 4)
            : (int)(BlockWidth / pitch + 0.5);
        var slot = BlockWidth / count;
        var thickness = pitch * ((count == 1 ? 0.12 : 0.18) + (dimension == 2 ? 0 : 0.1));
        for (var index = 0; index < count; index++)
        {
            var half = kind < 0.7 ? slot * dice.Between(0.36, count == 1 ? 0.5 : 0.44) : thickness;
            var centre = (double[])start.Clone();
            centre[axis] += (index + 0.5) * slot + dice.Between(-0.5, 0.5) * (0.5 * slot - half);
            if (count == 1 || dice.Between(0, 1) < 0.8)
                bodies.Add(
                    Bar(dice, dimension, centre, axis, half, thickness, kind < 0.7 ? 0.42 * pitch - thickness : 0)
                );
        }
    }

    // The bar's ends lie up to `drift` to the side of its centre.
    private static Body Bar(
        Dice dice,
        int dimension,
        double[] centre,
        int axis,
        double half,
        double thickness,
        double drift
    )
    {
        double[] halves = [thickness, thickness, thickness];
        halves[axis] = half;
        var slope = new double[3];
        for (var other = 0; other < dimension; other++)
            slope[other] = other == axis ? 0 : dice.Between(-drift, drift) / half;
        return new(centre, halves, slope, axis, IsBall: false);
    }
}
