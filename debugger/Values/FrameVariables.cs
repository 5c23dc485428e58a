using System.Reflection;

namespace AttachProxy.Debugger.Values;

/// <summary>
/// A frame's variables under their source names: <c>this</c>, arguments and locals, wherever the compiler has put them.
/// A captured variable lives in a closure, and one that outlasts an await or a yield in a state machine.
/// </summary>
internal sealed class FrameVariables(Frame frame, ModuleTable modules)
{
    private readonly List<Variable> variables = [];

    /// <summary>The thread's exception, if it has one, comes first.</summary>
    public static Group Of(Frame? frame, CorThread thread, ModuleTable modules)
    {
        var variables = frame is null ? [] : new FrameVariables(frame, modules).Collect();
        if (thread.CurrentException is { } exception) variables.Insert(0, new Variable("$exception", "$exception", () => Value.Read(() => exception, modules)));
        return new Group("", variables);
    }

    private List<Variable> Collect()
    {
        if (frame.Module.Image is { } image) AddArguments(image);
        if (frame.Module.Symbols is { } symbols) AddLocals(symbols);
        return variables;
    }

    private void AddArguments(AssemblyImage image)
    {
        var method = image.Method(frame.Method);
        var first = (method.Attributes & MethodAttributes.Static) == 0 ? 1 : 0;
        if (first == 1) AddThis(Value.Read(() => frame.Native.Argument(0), modules));

        var signature = image.Metadata.GetBlobReader(method.Signature);
        if (signature.ReadSignatureHeader().IsGeneric) signature.ReadCompressedInteger();
        var names = new string?[signature.ReadCompressedInteger()];
        foreach (var handle in method.GetParameters())
        {
            var parameter = image.Metadata.GetParameter(handle);
            if (parameter.SequenceNumber > 0) names[parameter.SequenceNumber - 1] = image.Metadata.GetString(parameter.Name);
        }

        for (var i = 0; i < names.Length; i++)
        {
            var index = first + i;
            Value Argument() => Value.Read(() => frame.Native.Argument(index), modules);
            // A local function gets its closures as extra arguments with no name.
            if (names[i] is { Length: > 0 } name) Add(name, Argument);
            else AddContents(Argument());
        }
    }

    private void AddLocals(Pdb symbols)
    {
        foreach (var local in symbols.LocalsAt(frame.Method, frame.Offset))
        {
            AddStorage(local.Name, () => Value.Read(() => frame.Native.Local(local.Index), modules));
        }
        foreach (var constant in symbols.ConstantsAt(frame.Method, frame.Offset)) Add(constant.Name, () => new Scalar(constant.Value));
    }

    private void AddThis(Value value)
    {
        if (value is ObjectValue { Type.HoldsVariables: true }) AddContents(value);
        else Add("this", () => value);
    }

    private void AddContents(Value holder)
    {
        if (holder is not ObjectValue { Type.HoldsVariables: true } closure) return;
        // What the holder is nested in comes first, so that its own variables hide those of the same name.
        var fields = closure.Type.DeclaredFields.FindAll(field => !field.IsStatic);
        foreach (var field in fields.FindAll(IsOuterScope).Concat(fields.FindAll(field => !IsOuterScope(field))))
        {
            AddStorage(field.Name, () => field.Read(closure.Native));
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

    private static bool IsOuterScope(Field field) => field.Name == "<>4__this" || field.Name.StartsWith("CS$", StringComparison.Ordinal);

    private bool IsInScope(GeneratedName hoisted) =>
        !int.TryParse(hoisted.Suffix, out var slot) || frame.Module.Symbols?.IsHoistedInScope(frame.Method, slot, frame.Offset) != false;

    // The later of two with one name is the live one: a captured argument is copied into its closure, and left behind.
    private void Add(string name, Func<Value> read)
    {
        var variable = new Variable(name, name, read);
        var earlier = variables.FindIndex(other => other.Name == name);
        if (earlier >= 0) variables[earlier] = variable;
        else variables.Insert(name == "this" ? 0 : variables.Count, variable);
    }
}
