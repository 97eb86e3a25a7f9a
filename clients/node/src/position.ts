import type { MoveRequest } from "./generated/arena/v1/bots_pb.js";
import { Colour } from "./generated/arena/v1/common_pb.js";

const COLUMNS = "ABCDEFGHJKLMNOPQRST";

/** What a bot is asked to move in. Points are named as in GTP, such as "D4". */
export class Position {
  /** @param request The whole request, with the game's rules, moves and clocks. */
  constructor(readonly request: MoveRequest) {}

  /** A row each from the top, with "X" for Black, "O" for White and "." for empty. */
  get board(): readonly string[] {
    return this.request.board;
  }

  /** Every legal point, and then "pass". */
  get legalMoves(): readonly string[] {
    return this.request.legalMoves;
  }

  /** The bot's stones on the board. */
  get own(): "X" | "O" {
    return this.request.game?.colour === Colour.BLACK ? "X" : "O";
  }

  stoneAt(point: string): string {
    const [column, row] = locate(point);
    return this.board[this.board.length - row][column];
  }

  neighbours(point: string): string[] {
    const [column, row] = locate(point);
    const around = [
      [column - 1, row],
      [column + 1, row],
      [column, row - 1],
      [column, row + 1],
    ];
    return around
      .filter(([x, y]) => x >= 0 && x < this.board.length && y >= 1 && y <= this.board.length)
      .map(([x, y]) => `${COLUMNS[x]}${y}`);
  }
}

function locate(point: string): [number, number] {
  if (!/^[A-HJ-T]\d+$/i.test(point)) throw new RangeError(`"${point}" is not a point such as D4.`);
  return [COLUMNS.indexOf(point[0].toUpperCase()), Number(point.slice(1))];
}
