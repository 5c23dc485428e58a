using System.Net.Sockets;
using System.Text;

namespace AttachProxy.Container;

/// <summary>Two commands of the runtime's diagnostic protocol. Each returns whether it succeeded.</summary>
internal static class DiagnosticPort
{
    private const int HeaderBytes = 20;
    private const int AnswerMilliseconds = 5_000;
    private const byte ProcessCommands = 0x04;
    private const byte ResumeRuntime = 0x01;
    private const byte ApplyStartupHook = 0x07;
    private const byte Success = 0x00;

    private static ReadOnlySpan<byte> Mark => "DOTNET_IPC_V1\0"u8;

    public static bool Resume(string address) => Ask(address, ResumeRuntime, []);

    /// <summary>A suspended runtime calls the hook before Main. A running runtime calls the hook at once.</summary>
    public static bool ApplyHook(string address, string hook) =>
        Ask(
            address,
            ApplyStartupHook,
            [.. BitConverter.GetBytes(hook.Length + 1), .. Encoding.Unicode.GetBytes($"{hook}\0")]
        );

    private static bool Ask(string address, byte command, byte[] payload)
    {
        var size = BitConverter.GetBytes((ushort)(HeaderBytes + payload.Length));
        try
        {
            using var socket = new Socket(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified);
            socket.ReceiveTimeout = AnswerMilliseconds;
            socket.Connect(new UnixDomainSocketEndPoint(address));
            socket.Send([.. Mark, .. size, ProcessCommands, command, 0, 0, .. payload]);
            var answer = new byte[64];
            return socket.Receive(answer) >= HeaderBytes && answer[Mark.Length + 3] == Success;
        }
        catch (Exception error) when (error is SocketException or ArgumentException)
        {
            return false;
        }
    }
}
