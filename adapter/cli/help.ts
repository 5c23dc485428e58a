export const examples = `Wait for a .NET process, hold it, attach a debugger and stop on its first line.

Examples:
  attach-proxy --wait MyApp
      Stop on the first line of MyApp, whatever starts it.
  attach-proxy --break SumTests.cs:8 -- dotnet test
      Stop at that line, whichever process runs it.
  attach-proxy --wait MyTool --break Program.cs:12 -- dotnet build
      Run a build, and debug a tool that it starts.
  attach-proxy --pid 4121 --trace "Cart.cs:30=total is {total}"
      Print a value each time a running program passes a line.
  attach-proxy --break Program.cs:3 -- docker run --rm shop
      Stop in a container, with nothing added to its image.
  attach-proxy --project --listen 4711
      Catch this folder's program, and keep it stopped for an editor.
`;

export const closing = `
With no target it is a debug adapter, on standard input and output or on --port
or --ws, and its flags are the defaults of each session.

Exit status: 0, or COMMAND's own; 2 wrong usage; 124 timeout; 125 no attach;
127 no such COMMAND; 128 + N after signal N.`;
