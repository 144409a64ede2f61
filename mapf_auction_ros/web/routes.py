"""What is served where."""

import asyncio
import time
from collections.abc import Awaitable, Callable
from functools import cache, partial
from http import HTTPStatus
from pathlib import Path

import yaml
from aiohttp import web

from mapf_auction_ros.web import limits
from mapf_auction_ros.web.commands import orders
from mapf_auction_ros.web.commands.desk import Desk
from mapf_auction_ros.web.commands.fields import Fields, parse_body
from mapf_auction_ros.web.commands.readers import READERS
from mapf_auction_ros.web.commands.refusal import Refusal
from mapf_auction_ros.web.state.board import Board
from mapf_auction_ros.web.state.frames import to_json
from mapf_auction_ros.web.state.metrics import metrics_text
from mapf_auction_ros.web.stream import Stream

Handler = Callable[[web.Request], Awaitable[web.StreamResponse]]
PAGE, OPENAPI = Path(__file__).with_name("page"), Path(__file__).with_name("openapi.yaml")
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


def api_routes(board: Board, desk: Desk, stream: Stream) -> list[web.RouteDef]:
    async def fleet(_: web.Request) -> web.Response:
        return _json(to_json(board.fleet()))

    async def section(name: str, _: web.Request) -> web.Response:
        return _json(board.frame.text_of(name))

    async def jobs(request: web.Request) -> web.Response:
        after = Fields(dict(request.query), "after").text("after", "")
        return _json(to_json(await desk.carry_out(orders.ListJobs(after))))

    async def job(request: web.Request) -> web.Response:
        job_id = Fields(dict(request.match_info), "id").text("id")
        return _json(to_json(await desk.carry_out(orders.FindJob(job_id))))

    async def clock(_: web.Request) -> web.Response:
        return _json(to_json({"now": round(time.monotonic(), 3)}))

    async def picture(request: web.Request) -> web.Response:
        if not (found := board.pictures.get(layer := request.match_info["layer"])):
            raise Refusal(HTTPStatus.NOT_FOUND, f"no layer {layer!r} has been received")
        return web.Response(body=found.png, content_type="image/png")

    async def openapi(_: web.Request) -> web.Response:
        return _json(_description())

    async def metrics(_: web.Request) -> web.Response:
        text = metrics_text(board, stream.clients)
        return web.Response(body=text.encode(), headers={"Content-Type": PROMETHEUS})

    async def command(name: str, request: web.Request) -> web.Response:
        desk.check_open()
        return _json(to_json(await desk.carry_out(READERS[name](parse_body(await _body(request))))))

    return [
        web.get("/api/fleet", fleet),
        *(web.get(f"/api/{name}", partial(section, name)) for name in SECTIONS),
        web.get("/api/jobs", jobs),
        web.get("/api/jobs/{id:.+}", job),
        web.get("/api/clock", clock),
        web.get("/api/map/{layer}.png", picture),
        web.get("/api/stream", stream.serve),
        web.get("/api/openapi.json", openapi),
        web.get("/metrics", metrics),
        *(web.post(f"/api/{name}", partial(command, name)) for name in READERS),
    ]


@cache
def _description() -> str:
    return to_json(yaml.safe_load(OPENAPI.read_text(encoding="utf-8")))


async def _serve_file(file: Path, _: web.Request) -> web.Response:
    return web.Response(body=file.read_bytes(), content_type=TYPES[file.suffix], charset="utf-8")


def _json(text: str) -> web.Response:
    return web.Response(text=text, content_type="application/json")


async def _body(request: web.Request) -> bytes:
    """No form on another site can send this type, even from a browser that gives no Origin."""
    if request.content_type != "application/json" or "Content-Encoding" in request.headers:
        reason = "a command needs `Content-Type: application/json`, and no compression"
        raise Refusal(HTTPStatus.UNSUPPORTED_MEDIA_TYPE, reason)
    try:
        return await asyncio.wait_for(request.read(), limits.SLOWEST_CLIENT)
    except web.HTTPRequestEntityTooLarge:
        reason = f"the body is too large: the limit is {limits.LARGEST_BODY} bytes"
        raise Refusal(HTTPStatus.REQUEST_ENTITY_TOO_LARGE, reason) from None
    except (asyncio.TimeoutError, ConnectionError):
        reason = f"the body did not come within {limits.SLOWEST_CLIENT:g} s"
        raise Refusal(HTTPStatus.REQUEST_TIMEOUT, reason) from None
