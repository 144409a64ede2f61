"""What is served where."""

import asyncio
import time
from collections.abc import Awaitable, Callable
from contextvars import ContextVar
from functools import partial
from pathlib import Path

from aiohttp import web
from prometheus_client import generate_latest

from mapf_auction_ros.commands.catalogue import COMMANDS, FindJobs
from mapf_auction_ros.commands.definition import Command
from mapf_auction_ros.commands.questions import QUESTIONS, OpenSite, Question
from mapf_auction_ros.errors import Code, InputError
from mapf_auction_ros.web import limits
from mapf_auction_ros.web.export import TABLES, export
from mapf_auction_ros.web.openapi import description
from mapf_auction_ros.web.relay import Relay, Request
from mapf_auction_ros.web.state.board import Board
from mapf_auction_ros.web.state.frames import Json, to_json
from mapf_auction_ros.web.state.metrics import Metrics
from mapf_auction_ros.web.stream import Stream
from mapf_auction_ros.web.tokens import Role, User

Handler = Callable[[web.Request], Awaitable[web.StreamResponse]]
USER = ContextVar[User]("user")  # who makes the request that is being served
PAGE = Path(__file__).with_name("page")
TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}
SECTIONS = ("paths", "clearances", "map", "site", "auctions", "statistics", "heat")
PROMETHEUS = "text/plain; version=0.0.4; charset=utf-8"


def is_for_data(request: web.Request) -> bool:
    """Rather than for a file of the page, which tells nothing of the fleet."""
    return getattr(request.match_info.handler, "func", None) is not _serve_file


def page_routes() -> list[web.RouteDef]:
    """A route for each file, so that no request can name another."""
    files = {f"/{f.relative_to(PAGE)}": f for f in PAGE.rglob("*") if f.suffix in TYPES}
    files["/"] = files.pop("/index.html")
    return [web.get(path, partial(_serve_file, file)) for path, file in files.items()]


def api_routes(board: Board, relay: Relay, stream: Stream) -> list[web.RouteDef]:
    async def ask(request: Request) -> Json:
        return await relay.ask(request, USER.get())

    async def fleet(_: web.Request) -> web.Response:
        return _json(to_json(board.fleet()))

    async def section(name: str, _: web.Request) -> web.Response:
        return _json(board.frame.text_of(name))

    async def jobs(request: web.Request) -> web.Response:
        return _json(to_json(await ask(FindJobs.read({**request.query, **request.match_info}))))

    async def me(_: web.Request) -> web.Response:
        return _json(to_json({"name": USER.get().name, "role": str(USER.get().role)}))

    async def clock(_: web.Request) -> web.Response:
        return _json(to_json({"now": round(time.monotonic(), 3)}))

    async def picture(request: web.Request) -> web.Response:
        if not (found := board.pictures.get(layer := request.match_info["layer"])):
            raise InputError(f"no layer {layer!r} has been received", Code.NOT_FOUND)
        return web.Response(body=found.png, content_type="image/png")

    async def openapi(_: web.Request) -> web.Response:
        return _json(to_json(description()))

    async def metrics(_: web.Request) -> web.Response:
        text = generate_latest(Metrics(board, stream.clients))
        return web.Response(body=text, headers={"Content-Type": PROMETHEUS})

    async def command(kind: type[Command | Question], request: web.Request) -> web.Response:
        relay.check_may(USER.get(), Role.OPERATOR if issubclass(kind, Command) else Role.EDITOR)
        return _json(to_json(await ask(kind.from_json(await _body(request) or b"{}"))))

    async def question(kind: type[Question], request: web.Request) -> web.Response:
        relay.check_may(USER.get(), Role.EDITOR if kind is OpenSite else Role.VIEWER)
        return _json(to_json(await ask(kind.from_query(request.query))))

    return [
        web.get("/api/fleet", fleet),
        *(web.get(f"/api/{name}", partial(section, name)) for name in SECTIONS),
        web.get("/api/jobs", jobs),
        web.get("/api/jobs/{id:.+}", jobs),
        web.get("/api/me", me),
        web.get("/api/clock", clock),
        web.get("/api/map/{layer}.png", picture),
        web.get("/api/stream", stream.serve),
        web.get("/api/openapi.json", openapi),
        web.get("/metrics", metrics),
        *(web.post(f"/api/{kind.verb()}", partial(command, kind)) for kind in COMMANDS),
        *(web.post(f"/api/{k.ROUTE}", partial(command, k)) for k in QUESTIONS if k.EXAMPLE),
        *(web.get(f"/api/{k.ROUTE}", partial(question, k)) for k in QUESTIONS if not k.EXAMPLE),
        *(web.get(f"/api/{k.ROUTE}.csv", partial(export, k, ask)) for k in TABLES),
    ]


async def _serve_file(file: Path, _: web.Request) -> web.Response:
    return web.Response(body=file.read_bytes(), content_type=TYPES[file.suffix], charset="utf-8")


def _json(text: str) -> web.Response:
    return web.Response(text=text, content_type="application/json")


async def _body(request: web.Request) -> bytes:
    """No form on another site can send this type, even from a browser that gives no Origin."""
    if request.content_type != "application/json" or "Content-Encoding" in request.headers:
        reason = "a command needs `Content-Type: application/json`, and no compression"
        raise InputError(reason, Code.WRONG_TYPE)
    try:
        return await asyncio.wait_for(request.read(), limits.SLOWEST_CLIENT)
    except web.HTTPRequestEntityTooLarge:
        reason = f"the body is too large: the limit is {limits.LARGEST_BODY} bytes"
        raise InputError(reason, Code.TOO_LARGE) from None
    except (asyncio.TimeoutError, ConnectionError):
        reason = f"the body did not come within {limits.SLOWEST_CLIENT:g} s"
        raise InputError(reason, Code.TOO_SLOW) from None
