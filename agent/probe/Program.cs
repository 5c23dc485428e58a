// What "attach-proxy doctor" catches. It is gone in a moment, so only a hold can stop it on this line.
System.Console.WriteLine("ran to its end");
