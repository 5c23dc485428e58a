int total = 0;
foreach (int amount in new[] { 40, 25, -5, 30 })
{
    if (amount < 0)
    {
        AttachProxy.Agent.WaitForDebugger();
    }
    total += amount;
}
Console.WriteLine($"The total is {total}."); // @break-here
