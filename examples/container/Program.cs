var currency = Environment.GetEnvironmentVariable("CURRENCY") ?? "EUR";
var greeting = $"The shop is open, and takes {currency}.";
Console.WriteLine(greeting); // @break-here
