"""Admit only so many connections, and end those that never send a request."""

import asyncio

from aiohttp import web

from mapf_auction_ros.errors import Code, InputError
from mapf_auction_ros.web import limits

OPENING = 0.05  # seconds
TURNING_AWAY = 0.5  # seconds in which a connection beyond the limit may ask, and be told why not


class Connections:
    def __init__(self) -> None:
        self._opening: set[asyncio.BaseProtocol] = set()  # that the library has yet to count
        self._silent: set[asyncio.BaseProtocol] = set()
        self._surplus: set[asyncio.BaseProtocol] = set()

    def admit(self, server: web.Server) -> web.RequestHandler:
        admitted = self._opening.union(server.connections) - self._surplus
        handler, loop = server(), asyncio.get_running_loop()
        if len(admitted) >= limits.MOST_CONNECTIONS:
            self._surplus.add(handler)
            loop.call_later(TURNING_AWAY, _end_if_among, self._surplus, handler)
        else:
            self._opening.add(handler)
            self._silent.add(handler)
            loop.call_later(OPENING, self._opening.discard, handler)
            loop.call_later(limits.SLOWEST_CLIENT, _end_if_among, self._silent, handler)
        return handler

    def note_request(self, request: web.Request) -> None:
        """From now on the library's own timeout holds. Raises InputError for one too many."""
        self._silent.discard(request.protocol)
        if request.protocol in self._surplus:
            request.protocol.close()  # once it is answered
            reason = f"too many connections: the limit is {limits.MOST_CONNECTIONS}"
            raise InputError(reason, Code.TOO_MANY)


def _end_if_among(handlers: set[asyncio.BaseProtocol], handler: web.RequestHandler) -> None:
    if handler in handlers:
        handlers.remove(handler)
        handler.force_close()
