using AttachProxy.Debugger.Syntax;

namespace AttachProxy.Debugger.Values;

/// <summary>
/// Lists a frame's variables under their source names: <c>this</c>, arguments and locals, wherever the compiler has put
/// them. A captured variable is in a closure, and a variable that outlives an await or a yield is in a state machine.
/// </summary>
internal sealed class FrameVariables(Frame frame, Method method)
{
    private readonly List<Variable> variables = [];

    /// <summary>The thread's exception, if it has one, comes first.</summary>
    public static List<Variable> Of(Frame? frame, CorThread thread, TypeSystem types)
    {
        var variables =
            frame is not null && types.MethodOf(frame) is { } method ? new FrameVariables(frame, method).Collect() : [];
        variables.InsertRange(0, frame?.ReturnValues ?? []);
        if (ThrownException.StorageOn(thread, types) is { } exception)
            variables.Insert(0, new Variable("$exception", "$exception", exception.Read));
        return variables;
    }

    private List<Variable> Collect()
    {
        AddArguments();
        if (frame.Module.Symbols is { } symbols)
            AddLocals(symbols);
        return variables;
    }

    private void AddArguments()
    {
        var first = method.IsStatic ? 0 : 1;
        if (!method.IsStatic)
            AddThis(Read(() => frame.Native.Argument(0), () => method.Owner));
        foreach (var position in Enumerable.Range(0, method.ParameterCount))
        {
            Value Argument() =>
                Read(() => frame.Native.Argument(first + position), () => method.Parameters[position].Type);
            // A local function gets its closures as extra arguments with no name.
            if (method.ParameterName(position) is { Length: > 0 } name)
                Add(name, Argument);
            else
                AddContents(Argument());
        }
    }

    private void AddLocals(Pdb symbols)
    {
        foreach (var local in symbols.LocalsAt(frame.Method, frame.Offset))
        {
            AddStorage(local.Name, () => Read(() => frame.Native.Local(local.Index), () => method.TypeOf(local)));
        }
        foreach (var constant in symbols.ConstantsAt(frame.Method, frame.Offset))
            Add(constant.Name, () => LocalConstants.Read(constant.Signature, method.Context));
    }

    private Value Read(Func<CorValue> find, Func<RuntimeType> declare) =>
        new Storage(method.Owner.Types, find, declare).Read() switch
        {
            Unavailable when frame.Module is { Symbols: not null, Image.IsPrecompiled: true } => new Unavailable(
                "Not available in ReadyToRun code. Run the program with DOTNET_ReadyToRun=0."
            ),
            var value => value,
        };

    private void AddThis(Value value)
    {
        if (value is ObjectValue { Type.HoldsVariables: true })
        {
            AddContents(value);
            return;
        }
        Add("this", () => value);
        if (value is ObjectValue instance)
            AddCapturedParameters(instance);
    }

    // In the source, the parameters of a primary constructor look like variables. Any other variable of the same name
    // hides such a parameter.
    private void AddCapturedParameters(ObjectValue instance)
    {
        var owner = instance.Type.SelfAndBases.Find(type => type.Shape == instance.DeclaredType?.Shape);
        foreach (var field in owner?.Fields.FindAll(field => field.IsCapturedParameter) ?? [])
        {
            if (!variables.Exists(variable => variable.Name == field.SourceName))
                Add(field.SourceName!, () => instance.Read(field));
        }
    }

    private void AddContents(Value holder)
    {
        if (holder is not ObjectValue { Type.HoldsVariables: true } closure)
            return;
        // Outer scopes are added first, so that this closure's variables hide outer variables of the same name.
        var fields = closure.Type.Fields.FindAll(field => !field.IsStatic && !IsFSharpMachinery(field));
        foreach (var field in fields.FindAll(IsOuterScope).Concat(fields.FindAll(field => !IsOuterScope(field))))
        {
            AddStorage(field.Name, () => closure.Read(field));
        }
    }

    private void AddStorage(string name, Func<Value> read)
    {
        if (name.StartsWith("CS$<>8__", StringComparison.Ordinal))
        {
            AddContents(read());
            return;
        }

        switch (GeneratedName.Parse(name))
        {
            case null when !name.Contains('$'):
                Add(name, read);
                break;
            case { Kind: GeneratedName.This }:
                AddThis(read());
                break;
            case { Kind: GeneratedName.HoistedLocal } local when IsInScope(local):
                Add(local.Origin, read);
                break;
            case { Kind: GeneratedName.HoistedClosure } closure when IsInScope(closure):
                AddContents(read());
                break;
        }
    }

    private static bool IsFSharpMachinery(Field field) =>
        FSharpTypes.IsClosure(field.Owner) && (field.Name is "Data" or "ResumptionPoint" || field.Name.Contains('@'));

    private static bool IsOuterScope(Field field) =>
        field.Name == "<>4__this" || field.Name.StartsWith("CS$", StringComparison.Ordinal);

    private bool IsInScope(GeneratedName hoisted) =>
        !int.TryParse(hoisted.Suffix, out var slot)
        || frame.Module.Symbols?.IsHoistedInScope(frame.Method, slot, frame.Offset) != false;

    // If two variables have the same name, the later one wins. For example, a captured argument is copied into its
    // closure, and the original is not updated after that.
    private void Add(string name, Func<Value> read)
    {
        // F# has locals such as "Pipe #1 input at line 23", which no expression can name.
        var variable = new Variable(name, name.All(Scanner.IsWordPart) ? name : null, read);
        var earlier = variables.FindIndex(other => other.Name == name);
        if (earlier >= 0)
            variables[earlier] = variable;
        else
            variables.Insert(name == "this" ? 0 : variables.Count, variable);
    }
}
