namespace AttachProxy.Debugger.Interop;

/// <summary>The ids of the interfaces in use, named without their ICorDebug prefix.</summary>
internal static class InterfaceId
{
    public static readonly Guid Unknown = new("00000000-0000-0000-c000-000000000046");
    public static readonly Guid CorDebug = new("3d6f5f61-7538-11d3-8d5b-00104b35e7ef");
    public static readonly Guid ManagedCallback = new("3d6f5f60-7538-11d3-8d5b-00104b35e7ef");
    public static readonly Guid ManagedCallback2 = new("250e5eea-db5c-4c76-b6f3-8c46f12e3203");
    public static readonly Guid ManagedCallback3 = new("264ea0fc-2591-49aa-868e-835e6515323f");
    public static readonly Guid Process3 = new("2ee06488-c0d4-42b1-b26d-f3795ef606fb");
    public static readonly Guid Process5 = new("21e9d9c0-fcb8-11df-8cff-0800200c9a66");
    public static readonly Guid Process12 = new("4dcd6fb9-3cf0-43f0-9edf-e833070fe644");
    public static readonly Guid AppDomain2 = new("096e81d5-ecda-4202-83f5-c65980a9ef75");
    public static readonly Guid Eval2 = new("fb0d9ce7-be66-4683-9d32-a42a04e2fd91");
    public static readonly Guid Value = new("cc7bcaf7-8a68-11d2-983c-0000f808342d");
    public static readonly Guid HandleValue = new("029596e8-276b-46a1-9821-732e96bbb00b");
    public static readonly Guid Module2 = new("7fcc5fb5-49c0-41de-9938-3b88b5b9add7");
    public static readonly Guid Function2 = new("ef0c490b-94c3-4e4d-b629-ddc134c532d8");
    public static readonly Guid Class2 = new("b008ea8d-7ab1-43f7-bb20-fbb5a04038ae");
    public static readonly Guid FunctionBreakpoint = new("cc7bcae9-8a68-11d2-983c-0000f808342d");
    public static readonly Guid Stepper2 = new("c5b6e9c3-e7d1-4a8e-873b-7f047f0706f7");
    public static readonly Guid Thread3 = new("f8544ec3-5e4e-46c7-8d3e-a52b8405b1f5");
    public static readonly Guid ILFrame = new("03e26311-4f76-11d3-88c6-006097945418");
    public static readonly Guid ILFrame2 = new("5d88a994-6c30-479b-890f-bcef88b129a5");
    public static readonly Guid ILFrame3 = new("9a9e2ed6-04df-4fe0-bb50-cab64126ad24");
    public static readonly Guid NativeFrame = new("03e26314-4f76-11d3-88c6-006097945418");
    public static readonly Guid NativeFrame2 = new("35389ff1-3684-4c55-a2ee-210f26c60e5e");
    public static readonly Guid Code3 = new("d13d3e88-e1f2-4020-aa1d-3d162dcbe966");
    public static readonly Guid Value2 = new("5e0b54e7-d88a-4626-9420-a691e0a78b49");
    public static readonly Guid GenericValue = new("cc7bcaf8-8a68-11d2-983c-0000f808342d");
    public static readonly Guid ReferenceValue = new("cc7bcaf9-8a68-11d2-983c-0000f808342d");
    public static readonly Guid HeapValue2 = new("e3ac4d6c-9cb7-43e6-96cc-b21540e5083c");
    public static readonly Guid ObjectValue = new("18ad3d6e-b7d2-11d2-bd04-0000f80849bd");
    public static readonly Guid BoxValue = new("cc7bcafc-8a68-11d2-983c-0000f808342d");
    public static readonly Guid StringValue = new("cc7bcafd-8a68-11d2-983c-0000f808342d");
    public static readonly Guid ArrayValue = new("0405b0df-a660-11d2-bd02-0000f80849bd");
    public static readonly Guid DelegateObjectValue = new("3af70cc7-6047-47f6-a5c5-090a1a622638");
    public static readonly Guid ExceptionObjectValue = new("ae4ca65d-59dd-42a2-83a5-57e8a08d8719");
}
