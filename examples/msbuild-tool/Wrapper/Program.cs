using System.Diagnostics;

string tool = Path.Combine(AppContext.BaseDirectory, "WordCount.dll");
using var process = Process.Start("dotnet", [tool, .. args]);
process.WaitForExit();
return process.ExitCode;
