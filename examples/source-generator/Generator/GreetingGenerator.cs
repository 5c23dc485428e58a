using Microsoft.CodeAnalysis;

[Generator]
public sealed class GreetingGenerator : IIncrementalGenerator
{
    public void Initialize(IncrementalGeneratorInitializationContext context)
    {
        var assemblyName = context.CompilationProvider.Select((compilation, _) => compilation.AssemblyName);
        context.RegisterSourceOutput(assemblyName, Generate);
    }

    private static void Generate(SourceProductionContext context, string? assemblyName)
    {
        string greeting = $"Hello from {assemblyName}";
        string source = $$"""static class Greeting { public const string Text = "{{greeting}}"; }""";
        context.AddSource("Greeting.g.cs", source); // @break-here
    }
}
