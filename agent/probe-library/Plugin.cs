#nullable enable

/// <summary>The library that the probe of "attach-proxy doctor" loads from another folder.</summary>
public static class Plugin
{
    public static void Run()
    {
        System.Console.WriteLine("The library ran.");
    }
}
