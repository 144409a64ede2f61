"""Admit only so many connections, and end those that never send a request."""

import asyncio
import json
from typing import cast

from aiohttp import web

from mapf_auction_ros.web import limits

OPENING = 0.05  # seconds


class Connections:
    def __init__(self) -> None:
        self._opening: set[asyncio.BaseProtocol] = set()  # that the library has yet to count
        self._silent: set[asyncio.BaseProtocol] = set()

    def admit(self, server: web.Server) -> asyncio.BaseProtocol:
        if len(self._opening.union(server.connections)) >= limits.MOST_CONNECTIONS:
            return _TurnedAway()
        handler, loop = server(), asyncio.get_running_loop()
        self._opening.add(handler)
        self._silent.add(handler)
        loop.call_later(OPENING, self._opening.discard, handler)
        loop.call_later(limits.SLOWEST_CLIENT, self._end_if_silent, handler)
        return handler

    def note_request(self, request: web.Request) -> None:
        """From now on the library's own timeout holds."""
        self._silent.discard(request.protocol)

    def _end_if_silent(self, handler: web.RequestHandler) -> None:
        if handler in self._silent:
            self._silent.remove(handler)
            handler.force_close()


class _TurnedAway(asyncio.Protocol):
    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        reason = f"too many connections: the limit is {limits.MOST_CONNECTIONS}"
        body = json.dumps({"error": reason})
        cast(asyncio.Transport, transport).write(
            "HTTP/1.1 503 Service Unavailable\r\nConnection: close\r\nRetry-After: 1\r\n"
            f"Content-Type: application/json\r\nContent-Length: {len(body)}\r\n\r\n{body}".encode()
        )
        # To close with its request unread would reset the connection, and lose the answer.
        asyncio.get_running_loop().call_later(0.5, transport.close)
