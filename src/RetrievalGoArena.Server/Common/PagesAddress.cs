namespace RetrievalGoArena.Server.Common;

/// <summary>Where the server's pages are, once its ports are open. Null if it serves none.</summary>
internal delegate string? PagesAddress();

/// <summary>The ports that bots connect to, once they are open. Each is null if the server does not offer it.</summary>
internal delegate (int? Grpc, int? Cgos) BotPorts();
