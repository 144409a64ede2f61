"""The HTTP server, on a thread of its own. Only that thread touches the board."""

import asyncio
import errno
import os
import socket
import threading
import time
from collections.abc import Callable

from aiohttp import web

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.web import limits
from mapf_auction_ros.web.access import Access
from mapf_auction_ros.web.connections import Connections
from mapf_auction_ros.web.guard import Guard
from mapf_auction_ros.web.relay import Ask, Relay
from mapf_auction_ros.web.routes import api_routes, page_routes
from mapf_auction_ros.web.settings import WebSettings
from mapf_auction_ros.web.state.board import Board, News
from mapf_auction_ros.web.stream import Stream

LOOK_PERIOD = 0.1  # seconds between looks at whether a frame is due


class Server:
    def __init__(self, settings: WebSettings, ask: Ask, is_typed: bool = True) -> None:
        """Raises InputError if it cannot listen. `ask` is called on the server's thread."""
        access, self._connections = Access(settings), Connections()
        self._board = Board(settings.planner_timeout, settings.read_only, is_typed)
        self._stream = Stream(self._board)
        self.app = web.Application(
            middlewares=[Guard(access, self._connections).serve],
            client_max_size=limits.LARGEST_BODY,
        )
        self.app.add_routes(api_routes(self._board, Relay(self._board, ask), self._stream))
        self.app.add_routes(page_routes())
        self._socket = _listen(settings)
        self.port: int = self._socket.getsockname()[1]
        self.url = f"http://{_host_of(settings)}:{self.port}/"
        self._loop, self._closing = asyncio.new_event_loop(), asyncio.Event()
        self._thread = threading.Thread(target=self._run, name="web", daemon=True)
        self._thread.start()

    def tell(self, news: News) -> None:
        """From any thread."""
        self._loop.call_soon_threadsafe(self._take, news, time.monotonic())

    def close(self) -> None:
        self._loop.call_soon_threadsafe(self._closing.set)
        self._thread.join()

    def _take(self, news: News, now: float) -> None:
        self._board.take(news, now)
        self._publish()

    def _publish(self) -> None:
        if self._board.refresh(time.monotonic()):
            self._stream.announce()

    def _run(self) -> None:
        self._loop.run_until_complete(self._serve())
        self._loop.close()

    async def _serve(self) -> None:
        runner = web.AppRunner(
            self.app,
            access_log=None,
            keepalive_timeout=limits.SLOWEST_CLIENT,
            auto_decompress=False,
        )
        await runner.setup()
        server = runner.server
        assert server is not None
        listener = await self._loop.create_server(
            lambda: self._connections.admit(server), sock=self._socket
        )
        self._every(LOOK_PERIOD, self._publish)
        await self._closing.wait()
        listener.close()
        for connection in server.connections:
            if connection.transport:
                connection.transport.abort()
        others = asyncio.all_tasks() - {asyncio.current_task()}
        for task in others:
            task.cancel()
        await asyncio.gather(*others, return_exceptions=True)
        await runner.cleanup()

    def _every(self, period: float, call: Callable[[], None]) -> None:
        self._loop.call_later(period, self._every, period, call)
        call()


def _listen(settings: WebSettings) -> socket.socket:
    family = socket.AF_INET6 if settings.ip.version == 6 else socket.AF_INET
    try:
        return socket.create_server((str(settings.ip), settings.port), family=family)
    except OSError as error:
        cause = os.strerror(error.errno).lower() if error.errno else str(error)
        remedy = ": choose another port" if error.errno in (errno.EADDRINUSE, errno.EACCES) else ""
        where = f"port {settings.port} of {settings.ip}"
        raise InputError(f"the page cannot be served on {where}: {cause}{remedy}") from None


def _host_of(settings: WebSettings) -> str:
    if settings.ip.is_unspecified:
        return socket.gethostname()
    return f"[{settings.ip}]" if settings.ip.version == 6 else str(settings.ip)
