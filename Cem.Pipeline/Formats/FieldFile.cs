using System.Collections.Immutable;
using System.Runtime.InteropServices;
using Cem.Domain;
using LanguageExt;

namespace Cem.Pipeline.Formats;

/// <summary>Reads a field from the bytes of a NumPy, MATLAB, HDF5, text, GRDECL, PNG or TIFF file, gzipped or not.</summary>
/// <example><c>FieldFile.Read(bytes, "medium.npy", new() { Axes = "xy", Contrast = 1e3 })</c></example>
public static class FieldFile
{
    /// <summary>The field, or a fault that names the option that would settle it. The content decides the format.</summary>
    /// <param name="bytes">The whole file, which is not changed.</param>
    /// <param name="fileName">What messages call the file.</param>
    /// <param name="options">Which part of the file to take, and how to lay it out.</param>
    public static Fin<FieldFileContent> Read(byte[] bytes, string fileName, FieldFileOptions? options = null)
    {
        var chosen = options ?? new();
        if (
            FileFormats.Read(bytes, fileName, chosen).Failed(out var stored, out var error)
            || Orientation.Apply(stored, chosen).Failed(out var oriented, out error)
            || Cropping.Apply(oriented.View, chosen).Failed(out var section, out error)
            || Phases.Apply(section, stored.Values, chosen).Failed(out var phases, out error)
        )
            return Fault.At(fileName, error.Message);
        return new FieldFileContent(
            [.. section.Shape],
            ImmutableCollectionsMarshal.AsImmutableArray(phases.Values),
            $"{fileName}: {stored.Format}; {oriented.Description}; {Cropping.Describe(chosen, section)}{phases.Description}",
            [.. stored.Warnings.Concat(phases.Warnings).Select(warning => $"{fileName}: {warning}")],
            chosen with
            {
                Axes = oriented.Axes,
                Name = stored.Name,
                Threshold = phases.Threshold,
            }
        );
    }
}

/// <summary>What was read from a file.</summary>
public sealed class FieldFileContent
{
    internal FieldFileContent(
        ImmutableArray<int> shape,
        ImmutableArray<double> values,
        string description,
        ImmutableArray<string> warnings,
        FieldFileOptions resolved
    )
    {
        (Shape, Values, Description, Warnings, Resolved) = (shape, values, description, warnings, resolved);
        Field = Field.Pixels(shape, values);
    }

    /// <summary>The pixels, stretched over the whole box.</summary>
    public Field Field { get; }

    /// <summary>The number of pixels along x, y and perhaps z.</summary>
    public ImmutableArray<int> Shape { get; }

    /// <summary>The format, shape, orientation and range, in one line. Show it, so that a misread cannot go unseen.</summary>
    public string Description { get; }

    /// <summary>What was assumed and could be wrong.</summary>
    public ImmutableArray<string> Warnings { get; }

    internal ImmutableArray<double> Values { get; }

    /// <summary>The options with their defaults filled in.</summary>
    internal FieldFileOptions Resolved { get; }
}
