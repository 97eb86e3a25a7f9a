import ipaddress
import os
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import grpc

from ._session import Choose, NameDeadStones, Session
from .v1.bots_pb2 import GameEnd, Hello
from .v1.bots_pb2_grpc import BotServiceStub
from .v1.engines_pb2_grpc import EngineServiceStub
from .v1.exclusions_pb2_grpc import ExclusionServiceStub
from .v1.games_pb2_grpc import GameServiceStub
from .v1.index_pb2_grpc import IndexServiceStub
from .v1.maintenance_pb2_grpc import MaintenanceServiceStub
from .v1.ratings_pb2_grpc import RatingServiceStub
from .v1.tournaments_pb2_grpc import TournamentServiceStub


class Arena:
    """A connection to an arena, with a stub for each of its services.

    Left out, `server` is ARENA_SERVER or else http://127.0.0.1:5081; `token` is ARENA_TOKEN or the content of the file
    that ARENA_TOKEN_FILE names; and `ca_file`, a PEM certificate to trust instead of the system's, is ARENA_CA_FILE.
    """

    def __init__(self, server: str | None = None, token: str | None = None, ca_file: str | None = None) -> None:
        server = server or os.environ.get("ARENA_SERVER") or "http://127.0.0.1:5081"
        token_file = os.environ.get("ARENA_TOKEN_FILE")
        token = (token or os.environ.get("ARENA_TOKEN") or (Path(token_file).read_text("utf-8-sig") if token_file else "")).strip()
        if not all(" " < character <= "~" for character in token):
            raise ValueError("The token has spaces or odd characters in it: copy it again.")
        self._channel = _open(server, ca_file or os.environ.get("ARENA_CA_FILE"))
        channel = grpc.intercept_channel(self._channel, _Bearer(token)) if token else self._channel
        self.engines = EngineServiceStub(channel)
        self.tournaments = TournamentServiceStub(channel)
        self.games = GameServiceStub(channel)
        self.ratings = RatingServiceStub(channel)
        self.index = IndexServiceStub(channel)
        self.exclusions = ExclusionServiceStub(channel)
        self.maintenance = MaintenanceServiceStub(channel)
        self._bots = BotServiceStub(channel)

    def play(
        self,
        choose: Choose,
        *,
        max_games: int = 1,
        board_sizes: Iterable[int] = (),
        version: str = "",
        ladder: bool = True,
        games: int | None = None,
        dead_stones: NameDeadStones | None = None,
        on_game_end: Callable[[GameEnd], None] | None = None,
        log: Callable[[str], None] = lambda line: print(line, file=sys.stderr, flush=True),
    ) -> None:
        """Plays whatever the arena offers, for ever or for so many `games`, and reconnects by itself.

        `choose` returns a point, "pass" or "resign", or an Answer with analysis. It is called on a thread of its own,
        for up to `max_games` games at once. Change `version` when the bot changes, to be rated afresh.

        `dead_stones` is asked once both players have passed, and returns the dead stones of both colours, or None for no
        opinion. A bot without it should capture dead stones before it passes.
        """
        finished = 0

        def ended(end: GameEnd) -> bool:
            nonlocal finished
            if on_game_end is not None:
                on_game_end(end)
            finished += end.game_id != 0
            return games is not None and finished >= games

        hello = Hello(max_games=max_games, board_sizes=board_sizes, version=version, no_ladder=not ladder)
        hello.names_dead_stones = dead_stones is not None
        Session(self._bots, hello, choose, dead_stones, log).run(ended)

    def close(self) -> None:
        self._channel.close()

    def __enter__(self) -> "Arena":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def _open(server: str, ca_file: str | None) -> Any:
    address = urlsplit(server if "://" in server else f"http://{server}")
    if address.scheme not in ("http", "https") or not address.hostname:
        raise ValueError(f"{server!r} is not a server's address: write it like http://127.0.0.1:5081.")
    options = {
        "grpc.keepalive_time_ms": 10_000,
        "grpc.keepalive_timeout_ms": 10_000,
        "grpc.http2.max_pings_without_data": 0,
        "grpc.max_reconnect_backoff_ms": 3_000,
        # With its own retries, gRPC 1.51 can wait for ever on a stream whose connection was refused.
        "grpc.enable_retries": 0,
        "grpc.max_receive_message_length": 64 << 20,
        "grpc.enable_http_proxy": int(not _is_loopback(address.hostname)),
    }
    if address.scheme == "http":
        return grpc.insecure_channel(address.netloc, list(options.items()))
    credentials = grpc.ssl_channel_credentials(Path(ca_file).read_bytes() if ca_file else None)
    return grpc.secure_channel(address.netloc, credentials, list(options.items()))


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


class _Bearer(
    grpc.UnaryUnaryClientInterceptor,  # type: ignore[misc]
    grpc.UnaryStreamClientInterceptor,  # type: ignore[misc]
    grpc.StreamUnaryClientInterceptor,  # type: ignore[misc]
    grpc.StreamStreamClientInterceptor,  # type: ignore[misc]
):
    """Sends the token with each call. gRPC's own call credentials refuse to work without TLS."""

    def __init__(self, token: str) -> None:
        self._header = ("authorization", f"Bearer {token}")

    def _intercept(self, continuation: Callable[[Any, Any], Any], details: Any, request: Any) -> Any:
        return continuation(details._replace(metadata=[*(details.metadata or ()), self._header]), request)

    intercept_unary_unary = intercept_unary_stream = intercept_stream_unary = intercept_stream_stream = _intercept
