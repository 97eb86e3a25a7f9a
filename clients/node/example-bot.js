// @ts-check
import { Arena } from "retrieval-go-arena";

/**
 * Any legal move that does not fill one of its own eyes.
 * @param {import("retrieval-go-arena").Position} position
 */
function choose(position) {
  const moves = position.legalMoves.filter(
    (move) => move !== "pass" && position.neighbours(move).some((point) => position.stoneAt(point) !== position.own),
  );
  return moves[Math.floor(Math.random() * moves.length)] ?? "pass";
}

await new Arena().play(choose);
