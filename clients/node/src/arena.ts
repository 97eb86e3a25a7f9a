import { readFileSync } from "node:fs";
import { type Client, createClient, type Interceptor } from "@connectrpc/connect";
import { createGrpcTransport } from "@connectrpc/connect-node";
import { BotService } from "./generated/arena/v1/bots_pb.js";
import { EngineService } from "./generated/arena/v1/engines_pb.js";
import { ExclusionService } from "./generated/arena/v1/exclusions_pb.js";
import { GameService } from "./generated/arena/v1/games_pb.js";
import { IndexService } from "./generated/arena/v1/index_pb.js";
import { MaintenanceService } from "./generated/arena/v1/maintenance_pb.js";
import { RatingService } from "./generated/arena/v1/ratings_pb.js";
import { TournamentService } from "./generated/arena/v1/tournaments_pb.js";
import { type BotOptions, type Choose, Session } from "./session.js";

export interface ArenaOptions {
  /** The gRPC address. Left out, it is ARENA_SERVER, or else http://127.0.0.1:5081. */
  server?: string;
  /** Left out, it is ARENA_TOKEN, or the content of the file that ARENA_TOKEN_FILE names. Reading needs none. */
  token?: string;
  /** A PEM file with the certificate to trust instead of the system's. Left out, it is ARENA_CA_FILE. */
  caFile?: string;
}

/** A connection to an arena, with a client for each of its services. */
export class Arena {
  readonly engines: Client<typeof EngineService>;
  readonly tournaments: Client<typeof TournamentService>;
  readonly games: Client<typeof GameService>;
  readonly ratings: Client<typeof RatingService>;
  readonly index: Client<typeof IndexService>;
  readonly exclusions: Client<typeof ExclusionService>;
  readonly maintenance: Client<typeof MaintenanceService>;
  private readonly bots: Client<typeof BotService>;

  constructor(options: ArenaOptions = {}) {
    const { ARENA_SERVER, ARENA_TOKEN, ARENA_TOKEN_FILE, ARENA_CA_FILE } = process.env;
    const server = options.server || ARENA_SERVER || "http://127.0.0.1:5081";
    const token = (options.token || ARENA_TOKEN || (ARENA_TOKEN_FILE ? readFileSync(ARENA_TOKEN_FILE, "utf8") : "")).trim();
    const caFile = options.caFile || ARENA_CA_FILE;
    if (!/^[!-~]*$/.test(token)) throw new RangeError("The token has spaces or odd characters in it: copy it again.");

    const bearer: Interceptor = (next) => (request) => {
      if (token) request.header.set("authorization", `Bearer ${token}`);
      return next(request);
    };
    const transport = createGrpcTransport({
      baseUrl: server.includes("://") ? server : `http://${server}`,
      interceptors: [bearer],
      pingIntervalMs: 10_000,
      pingTimeoutMs: 10_000,
      nodeOptions: caFile ? { ca: readFileSync(caFile) } : {},
    });
    this.engines = createClient(EngineService, transport);
    this.tournaments = createClient(TournamentService, transport);
    this.games = createClient(GameService, transport);
    this.ratings = createClient(RatingService, transport);
    this.index = createClient(IndexService, transport);
    this.exclusions = createClient(ExclusionService, transport);
    this.maintenance = createClient(MaintenanceService, transport);
    this.bots = createClient(BotService, transport);
  }

  /** Plays whatever games the arena offers, and reconnects by itself. */
  play(choose: Choose, options: BotOptions = {}): Promise<void> {
    return new Session(this.bots, choose, options).run();
  }
}
