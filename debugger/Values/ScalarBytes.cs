using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace AttachProxy.Debugger.Values;

/// <summary>The structs that are copied out of the target whole. Their layouts are the same on all runtimes.</summary>
internal static class ScalarBytes
{
    /// <summary>
    /// Decodes the bytes of a value. Returns null if the type is not one of these structs, or the bytes are invalid.
    /// </summary>
    public static object? TryRead(string fullName, Func<byte[]> bytes)
    {
        try
        {
            return fullName switch
            {
                "System.Boolean" => bytes()[0] != 0,
                "System.Char" => Read<char>(),
                "System.SByte" => Read<sbyte>(),
                "System.Byte" => Read<byte>(),
                "System.Int16" => Read<short>(),
                "System.UInt16" => Read<ushort>(),
                "System.Int32" => Read<int>(),
                "System.UInt32" => Read<uint>(),
                "System.Int64" or "System.IntPtr" => Read<long>(),
                "System.UInt64" or "System.UIntPtr" => Read<ulong>(),
                "System.Int128" => Read<Int128>(),
                "System.UInt128" => Read<UInt128>(),
                "System.Half" => Read<Half>(),
                "System.Single" => Read<float>(),
                "System.Double" => Read<double>(),
                "System.Decimal" => new decimal(decimal.GetBits(Read<decimal>())),
                "System.Guid" => Read<Guid>(),
                "System.DateTime" => Read<DateTime>().AddTicks(0),
                "System.TimeSpan" => Read<TimeSpan>(),
                "System.DateOnly" => DateOnly.FromDayNumber(Read<int>()),
                "System.TimeOnly" => new TimeOnly(Read<long>()),
                _ => (object?)null,
            };
        }
        catch (ArgumentException)
        {
            return null; // The memory was never initialised. The struct's fields can still be shown.
        }

        T Read<T>()
            where T : struct => MemoryMarshal.Read<T>(bytes());
    }

    /// <summary>The reverse of <see cref="TryRead"/>.</summary>
    public static byte[] Of(object data)
    {
        if (!data.GetType().IsValueType)
            throw new DebuggerException($"{ScalarText.Format(data)} is not a struct.");
        var bytes = new byte[SizeOf(data.GetType())];
        var box = GCHandle.Alloc(data, GCHandleType.Pinned);
        Marshal.Copy(box.AddrOfPinnedObject(), bytes, 0, bytes.Length);
        box.Free();
        return bytes;
    }

    // Marshal.SizeOf would give the size in native code, which differs for bool and char.
    private static int SizeOf(Type type) =>
        (int)typeof(Unsafe).GetMethod(nameof(Unsafe.SizeOf))!.MakeGenericMethod(type).Invoke(null, null)!;
}
