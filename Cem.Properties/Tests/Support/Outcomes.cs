using Cem.Domain;
using LanguageExt;
using Xunit.Sdk;

namespace Cem.Properties.Tests.Support;

internal static class Outcomes
{
    /// <summary>The value; the test fails with the faults if there is none.</summary>
    public static T Value<T>(this Fin<T> outcome) =>
        outcome.Match(value => value, error => throw new XunitException(string.Join('\n', Fault.Messages(error))));

    /// <summary>Every fault, one a line; the test fails if there is none.</summary>
    public static string Faults<T>(this Fin<T> outcome) =>
        outcome.Match(
            _ => throw new XunitException("Expected a fault, but got a value."),
            error => string.Join('\n', Fault.Messages(error))
        );
}
