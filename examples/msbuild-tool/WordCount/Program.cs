string text = File.ReadAllText(args[0]).Trim();
string[] words = text.Split([' ', '\r', '\n'], StringSplitOptions.RemoveEmptyEntries);
int count = words.Length;
Console.WriteLine(count); // @break-here
