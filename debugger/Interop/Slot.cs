namespace AttachProxy.Debugger.Interop;

/// <summary>
/// The position of each method in use within its COM interface. Interfaces are named without their ICorDebug prefix.
/// Positions count inherited methods, except the three of IUnknown.
/// </summary>
internal static class Slot
{
    public static class Unknown
    {
        public const int QueryInterface = -3;
        public const int AddRef = -2;
        public const int Release = -1;
    }

    public static class Stream
    {
        public const int Read = 0;
    }

    /// <summary>The same in every ICorDebug…Enum.</summary>
    public static class Enumerator
    {
        public const int Next = 4;
    }

    public static class CorDebug
    {
        public const int Initialize = 0;
        public const int SetManagedHandler = 2;
        public const int DebugActiveProcess = 5;
    }

    public static class ManagedCallback
    {
        public const int Breakpoint = 0;
        public const int StepComplete = 1;
        public const int Break = 2;
        public const int EvalComplete = 4;
        public const int EvalException = 5;
        public const int ExitProcess = 7;
        public const int CreateThread = 8;
        public const int ExitThread = 9;
        public const int LoadModule = 10;
        public const int UnloadModule = 11;
        public const int LogMessage = 15;
        public const int UpdateModuleSymbols = 23;
        public const int BreakpointSetError = 25;
        public const int Count = 26;
    }

    public static class ManagedCallback2
    {
        public const int Exception = 4;
        public const int Count = 8;
    }

    public static class ManagedCallback3
    {
        public const int CustomNotification = 0;
        public const int Count = 1;
    }

    public static class Process
    {
        public const int Stop = 0;
        public const int Continue = 1;
        public const int HasQueuedCallbacks = 3;
        public const int EnumerateThreads = 4;
        public const int SetAllThreadsDebugState = 5;
        public const int Detach = 6;
        public const int ReadMemory = 18;
        public const int EnableLogMessages = 21;
    }

    public static class Process3
    {
        public const int SetEnableCustomNotification = 0;
    }

    public static class Process5
    {
        public const int GetObject = 3;
        public const int GetTypeForTypeID = 7;
    }

    public static class Process12
    {
        public const int GetAsyncStack = 0;
    }

    public static class AppDomain2
    {
        public const int GetArrayOrPointerType = 0;
    }

    public static class Assembly
    {
        public const int GetAppDomain = 1;
    }

    public static class Module
    {
        public const int GetBaseAddress = 1;
        public const int GetAssembly = 2;
        public const int GetName = 3;
        public const int GetFunctionFromToken = 6;
        public const int GetClassFromToken = 8;
        public const int IsDynamic = 13;
        public const int GetSize = 15;
        public const int IsInMemory = 16;
    }

    public static class Module2
    {
        public const int SetJMCStatus = 0;
        public const int SetJITCompilerFlags = 2;
        public const int GetJITCompilerFlags = 3;
    }

    public static class Function
    {
        public const int GetModule = 0;
        public const int GetToken = 2;
        public const int GetILCode = 3;
        public const int GetNativeCode = 4;
    }

    public static class Function2
    {
        public const int SetJMCStatus = 0;
    }

    public static class Code
    {
        public const int GetAddress = 2;
        public const int GetSize = 3;
        public const int CreateBreakpoint = 4;
        public const int GetILToNativeMapping = 7;
    }

    public static class Code3
    {
        public const int GetReturnValueLiveOffset = 0;
    }

    public static class Breakpoint
    {
        public const int Activate = 0;
    }

    public static class Thread
    {
        public const int GetID = 1;
        public const int SetDebugState = 4;
        public const int GetUserState = 6;
        public const int GetCurrentException = 7;
        public const int CreateStepper = 9;
        public const int CreateEval = 14;
        public const int GetObject = 15;
    }

    public static class Thread3
    {
        public const int CreateStackWalk = 0;
    }

    public static class StackWalk
    {
        public const int Next = 2;
        public const int GetFrame = 3;
    }

    public static class ILFrame
    {
        public const int GetFunction = 2;
        public const int GetStackRange = 4;
        public const int CreateStepper = 7;
        public const int GetIP = 8;
        public const int GetLocalVariable = 11;
        public const int GetArgument = 13;
    }

    public static class ILFrame2
    {
        public const int EnumerateTypeParameters = 1;
    }

    public static class ILFrame3
    {
        public const int GetReturnValueForILOffset = 0;
    }

    public static class NativeFrame
    {
        public const int GetCode = 1;
        public const int GetIP = 8;
    }

    public static class NativeFrame2
    {
        public const int IsChild = 0;
    }

    public static class Stepper
    {
        public const int Deactivate = 1;
        public const int SetUnmappedStopMask = 3;
        public const int StepRange = 5;
        public const int StepOut = 6;
    }

    public static class Stepper2
    {
        public const int SetJMC = 0;
    }

    public static class Type
    {
        public const int GetElementType = 0;
        public const int GetClass = 1;
        public const int EnumerateTypeParameters = 2;
        public const int GetFirstTypeParameter = 3;
        public const int GetBase = 4;
        public const int GetStaticFieldValue = 5;
        public const int GetRank = 6;
    }

    public static class Class
    {
        public const int GetModule = 0;
        public const int GetToken = 1;
    }

    public static class Class2
    {
        public const int GetParameterizedType = 0;
    }

    public static class Eval
    {
        public const int Abort = 6;
        public const int GetResult = 7;
        public const int CreateValue = 9;
    }

    public static class Eval2
    {
        public const int CallParameterizedFunction = 0;
        public const int NewParameterizedObject = 2;
        public const int NewParameterizedObjectNoConstructor = 3;
        public const int NewParameterizedArray = 4;
        public const int NewStringWithLength = 5;
        public const int RudeAbort = 6;
    }

    public static class Value
    {
        public const int GetElementType = 0;
        public const int GetSize = 1;
        public const int GetAddress = 2;
    }

    public static class Value2
    {
        public const int GetExactType = 0;
    }

    public static class GenericValue
    {
        public const int GetValue = 4;
        public const int SetValue = 5;
    }

    public static class ReferenceValue
    {
        public const int IsNull = 4;
        public const int GetValue = 5;
        public const int SetValue = 6;
        public const int Dereference = 7;
    }

    public static class HandleValue
    {
        public const int Dispose = 10;
    }

    public static class HeapValue2
    {
        public const int CreateHandle = 0;
    }

    public static class ObjectValue
    {
        public const int GetFieldValue = 5;
    }

    public static class BoxValue
    {
        public const int GetObject = 6;
    }

    public static class StringValue
    {
        public const int GetLength = 6;
        public const int GetString = 7;
    }

    public static class ArrayValue
    {
        public const int GetRank = 7;
        public const int GetCount = 8;
        public const int GetDimensions = 9;
        public const int GetElementAtPosition = 13;
    }

    public static class DelegateObjectValue
    {
        public const int GetFunction = 1;
    }

    public static class ExceptionObjectValue
    {
        public const int EnumerateExceptionCallStack = 0;
    }
}
