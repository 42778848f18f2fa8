namespace Cem.Benchmarks;

/// <summary>Periodic white noise on a cube, smoothed with a standard deviation of two voxels.</summary>
internal static class Noise
{
    private const int Reach = 6;
    private const double Deviation = 2;

    /// <summary>The threshold is read from at most this many voxels.</summary>
    private const int MostSorted = 1 << 21;

    /// <summary>1 at the given share of voxels where the noise is highest, and 0 elsewhere; x fastest.</summary>
    public static byte[] Inclusions(int width, double share)
    {
        var random = new Random(1);
        var noise = new float[width * width * width];
        for (var cell = 0; cell < noise.Length; cell++)
            noise[cell] = (float)random.NextDouble();
        foreach (var stride in (int[])[1, width, width * width])
            Smooth(noise, width, stride);
        var sorted = noise[..Math.Min(noise.Length, MostSorted)];
        Array.Sort(sorted);
        var threshold = sorted[(int)((1 - share) * sorted.Length)];
        return Array.ConvertAll(noise, value => (byte)(value >= threshold ? 1 : 0));
    }

    private static void Smooth(float[] noise, int width, int stride)
    {
        var weights = new double[2 * Reach + 1];
        for (var step = -Reach; step <= Reach; step++)
            weights[step + Reach] = Math.Exp(-step * step / (2 * Deviation * Deviation));
        Parallel.For(0, width * width, line =>
        {
            var first = line % stride + line / stride * stride * width;
            var wrapped = new float[width + 2 * Reach];
            for (var i = 0; i < wrapped.Length; i++)
                wrapped[i] = noise[first + (i - Reach + width) % width * stride];
            for (var i = 0; i < width; i++)
            {
                var sum = 0.0;
                for (var step = 0; step < weights.Length; step++)
                    sum += weights[step] * wrapped[i + step];
                noise[first + i * stride] = (float)sum;
            }
        });
    }
}
