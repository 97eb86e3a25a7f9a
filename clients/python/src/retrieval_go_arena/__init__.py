"""Connects a Go bot to a RetrievalGoArena server. The API's messages are in retrieval_go_arena.v1."""

from ._arena import Arena
from ._position import Position
from ._session import ArenaError
from .v1.bots_pb2 import Answer, GameEnd

__all__ = ["Answer", "Arena", "ArenaError", "GameEnd", "Position"]
