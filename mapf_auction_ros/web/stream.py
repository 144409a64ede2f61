"""The WebSocket of changes. Each client is served at its own pace, and nothing queues for it."""

import asyncio
import contextlib
import time

from aiohttp import WSCloseCode, web

from mapf_auction_ros.errors import Code, InputError
from mapf_auction_ros.web import limits
from mapf_auction_ros.web.state.board import Board
from mapf_auction_ros.web.state.frames import Frame, changes

PROTOCOL = "mapf-auction"


class Stream:
    def __init__(self, board: Board) -> None:
        self._board = board
        self._clients: dict[web.WebSocketResponse, asyncio.Event] = {}

    @property
    def clients(self) -> int:
        return len(self._clients)

    def announce(self) -> None:
        """The board has a new frame."""
        for has_news in self._clients.values():
            has_news.set()

    async def serve(self, request: web.Request) -> web.StreamResponse:
        socket = web.WebSocketResponse(
            protocols=[PROTOCOL],
            heartbeat=2 * limits.SLOWEST_CLIENT,  # it waits half as long for the answer
            timeout=1.0,
            max_msg_size=1024,
            compress=False,
        )
        # In this order, a plain request tells a browser why its WebSocket was refused.
        if self.clients >= limits.MOST_STREAMS:
            reason = f"too many streams: the limit is {limits.MOST_STREAMS}"
            raise InputError(reason, Code.TOO_MANY)
        if not socket.can_prepare(request):
            raise InputError("this is a WebSocket", Code.NEEDS_WEBSOCKET)
        has_news = self._clients[socket] = asyncio.Event()
        try:
            await socket.prepare(request)
            feeding = asyncio.create_task(self._feed(request, socket, has_news))
            try:
                async for _ in socket:
                    await socket.close(
                        code=WSCloseCode.UNSUPPORTED_DATA, message=b"the stream takes no messages"
                    )
            finally:
                feeding.cancel()
        finally:
            del self._clients[socket]
            if request.transport and request.transport.get_write_buffer_size():
                request.transport.abort()  # to close it would wait for the client to read on
        return socket

    async def _feed(
        self, request: web.Request, socket: web.WebSocketResponse, has_news: asyncio.Event
    ) -> None:
        sent: Frame | None = None
        with contextlib.suppress(ConnectionError, asyncio.TimeoutError):
            while True:
                has_news.clear()
                frame = self._board.frame
                message, sent = changes(sent, frame, time.monotonic()), frame
                await asyncio.wait_for(socket.send_str(message), limits.SLOWEST_CLIENT)
                await has_news.wait()
        if request.transport:
            request.transport.abort()
