using System.Reflection;
using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;

namespace AttachProxy.Debugger.Symbols;

/// <summary>What a method's name and attributes mean for steps and stacks.</summary>
internal static class MethodKinds
{
    private const MethodImplAttributes RuntimeAsync = (MethodImplAttributes)0x2000;

    /// <summary>Whether the method, its property or its type has an attribute such as DebuggerStepThrough.</summary>
    public static bool IsMarked(this AssemblyImage image, int method, string attribute)
    {
        var metadata = image.Metadata;
        // The compiler copies an async method's attributes to its MoveNext. It also adds its own DebuggerStepThrough to
        // the stub that remains of the original method, so that stub is not checked.
        if (metadata.HasAttribute(MetadataTokens.EntityHandle(method), attribute))
            return true;
        if (image.PropertyOf(method) is { } property && metadata.HasAttribute(property, attribute))
            return true;

        // Lambdas and state machines are in types of their own, inside the type in which they were written.
        for (var handle = image.Method(method).GetDeclaringType(); !handle.IsNil; )
        {
            if (metadata.HasAttribute(handle, attribute))
                return true;
            var isGenerated = GeneratedName.Parse(metadata.SimpleName(handle)) is not null;
            handle = isGenerated ? metadata.GetTypeDefinition(handle).GetDeclaringType() : default;
        }
        return false;
    }

    public static bool IsPropertyOrOperator(this AssemblyImage image, int method)
    {
        var definition = image.Method(method);
        var isOperator =
            definition.Attributes.HasFlag(MethodAttributes.SpecialName)
            && image.Metadata.StringComparer.StartsWith(definition.Name, "op_");
        return isOperator || image.PropertyOf(method) is not null;
    }

    /// <summary>Whether the method is an async method that the runtime itself suspends, as .NET 11 can.</summary>
    public static bool IsRuntimeAsync(this AssemblyImage image, int method) =>
        image.Method(method).ImplAttributes.HasFlag(RuntimeAsync);

    /// <summary>
    /// Whether the method is plumbing that the compiler or the runtime inserts between the calls in the source.
    /// </summary>
    public static bool IsHiddenFromStack(this AssemblyImage image, int method)
    {
        if (image.Symbols is not { } symbols)
            return IsPlumbingOfRuntime(image.MethodName(method));
        if (symbols.FirstStatement(method) is not null)
            return false;
        var startsStateMachine = symbols.BodyOf(method) != method;
        return startsStateMachine || method == image.EntryPoint || image.IsMarked(method, "DebuggerHidden");
    }

    private static bool IsPlumbingOfRuntime(string method) =>
        method.Split('.')
            is ["System", "Runtime", "CompilerServices" or "ExceptionServices" or "EH", ..]
                or ["System", "Threading", "ExecutionContext", ..]
                or ["System", "Diagnostics", "Debugger", ..]
                or ["System", "Environment", "CallEntryPoint"];

    private static PropertyDefinitionHandle? PropertyOf(this AssemblyImage image, int method)
    {
        var definition = image.Method(method);
        if (!definition.Attributes.HasFlag(MethodAttributes.SpecialName))
            return null;
        var handle = MetadataTokens.MethodDefinitionHandle(method);
        foreach (var property in image.Metadata.GetTypeDefinition(definition.GetDeclaringType()).GetProperties())
        {
            var accessors = image.Metadata.GetPropertyDefinition(property).GetAccessors();
            if (accessors.Getter == handle || accessors.Setter == handle)
                return property;
        }
        return null;
    }
}
