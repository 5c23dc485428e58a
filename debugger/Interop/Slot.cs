namespace AttachProxy.Debugger.Interop;

/// <summary>
/// The position of each method in use within its interface, which is named without its ICorDebug prefix. Inherited
/// methods count, except IUnknown's three.
/// </summary>
internal static class Slot
{
    public static class Unknown
    {
        public const int QueryInterface = -3,
            AddRef = -2,
            Release = -1;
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
        public const int Initialize = 0,
            SetManagedHandler = 2,
            DebugActiveProcess = 5;
    }

    public static class ManagedCallback
    {
        public const int Breakpoint = 0,
            StepComplete = 1,
            Break = 2,
            EvalComplete = 4,
            EvalException = 5,
            ExitProcess = 7;
        public const int CreateThread = 8,
            ExitThread = 9,
            LoadModule = 10,
            UnloadModule = 11,
            LogMessage = 15;
        public const int UpdateModuleSymbols = 23,
            BreakpointSetError = 25,
            Count = 26;
    }

    public static class ManagedCallback2
    {
        public const int Exception = 4,
            Count = 8;
    }

    public static class ManagedCallback3
    {
        public const int CustomNotification = 0,
            Count = 1;
    }

    public static class Process
    {
        public const int Stop = 0,
            Continue = 1,
            HasQueuedCallbacks = 3,
            EnumerateThreads = 4,
            SetAllThreadsDebugState = 5;
        public const int Detach = 6,
            ReadMemory = 18,
            EnableLogMessages = 21;
    }

    public static class Process3
    {
        public const int SetEnableCustomNotification = 0;
    }

    public static class Process5
    {
        public const int GetObject = 3,
            GetTypeForTypeID = 7;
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
        public const int GetBaseAddress = 1,
            GetAssembly = 2,
            GetName = 3,
            GetFunctionFromToken = 6,
            GetClassFromToken = 8;
        public const int IsDynamic = 13,
            GetSize = 15,
            IsInMemory = 16;
    }

    public static class Module2
    {
        public const int SetJMCStatus = 0,
            SetJITCompilerFlags = 2,
            GetJITCompilerFlags = 3;
    }

    public static class Function
    {
        public const int GetModule = 0,
            GetToken = 2,
            GetILCode = 3,
            GetNativeCode = 4;
    }

    public static class Function2
    {
        public const int SetJMCStatus = 0;
    }

    public static class Code
    {
        public const int GetAddress = 2,
            GetSize = 3,
            CreateBreakpoint = 4,
            GetILToNativeMapping = 7;
    }

    public static class Breakpoint
    {
        public const int Activate = 0;
    }

    public static class Thread
    {
        public const int GetID = 1,
            SetDebugState = 4,
            GetUserState = 6,
            GetCurrentException = 7,
            CreateStepper = 9,
            CreateEval = 14,
            GetObject = 15;
    }

    public static class Thread3
    {
        public const int CreateStackWalk = 0;
    }

    public static class StackWalk
    {
        public const int Next = 2,
            GetFrame = 3;
    }

    public static class ILFrame
    {
        public const int GetFunction = 2,
            GetStackRange = 4,
            CreateStepper = 7,
            GetIP = 8,
            GetLocalVariable = 11,
            GetArgument = 13;
    }

    public static class ILFrame2
    {
        public const int EnumerateTypeParameters = 1;
    }

    public static class Stepper
    {
        public const int Deactivate = 1,
            SetUnmappedStopMask = 3,
            StepRange = 5,
            StepOut = 6;
    }

    public static class Stepper2
    {
        public const int SetJMC = 0;
    }

    public static class Type
    {
        public const int GetElementType = 0,
            GetClass = 1,
            EnumerateTypeParameters = 2,
            GetFirstTypeParameter = 3;
        public const int GetBase = 4,
            GetStaticFieldValue = 5,
            GetRank = 6;
    }

    public static class Class
    {
        public const int GetModule = 0,
            GetToken = 1;
    }

    public static class Class2
    {
        public const int GetParameterizedType = 0;
    }

    public static class Eval
    {
        public const int Abort = 6,
            GetResult = 7,
            CreateValue = 9;
    }

    public static class Eval2
    {
        public const int CallParameterizedFunction = 0,
            NewParameterizedObject = 2,
            NewParameterizedObjectNoConstructor = 3;
        public const int NewParameterizedArray = 4,
            NewStringWithLength = 5,
            RudeAbort = 6;
    }

    public static class Value
    {
        public const int GetElementType = 0,
            GetSize = 1,
            GetAddress = 2;
    }

    public static class Value2
    {
        public const int GetExactType = 0;
    }

    public static class GenericValue
    {
        public const int GetValue = 4,
            SetValue = 5;
    }

    public static class ReferenceValue
    {
        public const int IsNull = 4,
            GetValue = 5,
            SetValue = 6,
            Dereference = 7;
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
        public const int GetLength = 6,
            GetString = 7;
    }

    public static class ArrayValue
    {
        public const int GetRank = 7,
            GetCount = 8,
            GetDimensions = 9,
            GetElementAtPosition = 13;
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
