from collections.abc import Sequence
from dataclasses import dataclass

from .v1.bots_pb2 import MoveRequest
from .v1.common_pb2 import COLOUR_BLACK

_COLUMNS = "ABCDEFGHJKLMNOPQRST"


@dataclass(frozen=True)
class Position:
    """What a bot is asked to move in. Points are named as in GTP, such as "D4"."""

    request: MoveRequest
    """The whole request, with the game's rules, moves and clocks."""

    @property
    def board(self) -> Sequence[str]:
        """A row each from the top, with "X" for Black, "O" for White and "." for empty."""
        return list(self.request.board)

    @property
    def legal_moves(self) -> Sequence[str]:
        """Every legal point, and then "pass"."""
        return list(self.request.legal_moves)

    @property
    def own(self) -> str:
        """The bot's stones on the board: "X" or "O"."""
        return "X" if self.request.game.colour == COLOUR_BLACK else "O"

    def stone_at(self, point: str) -> str:
        column, row = _locate(point)
        return self.board[-row][column]

    def neighbours(self, point: str) -> list[str]:
        column, row = _locate(point)
        around = [(column - 1, row), (column + 1, row), (column, row - 1), (column, row + 1)]
        return [f"{_COLUMNS[x]}{y}" for x, y in around if 0 <= x < len(self.board) and 1 <= y <= len(self.board)]


def _locate(point: str) -> tuple[int, int]:
    if not point[1:].isdigit() or point[0].upper() not in _COLUMNS:
        raise ValueError(f"{point!r} is not a point such as D4.")
    return _COLUMNS.index(point[0].upper()), int(point[1:])
