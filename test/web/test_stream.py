import asyncio
import socket

import aiohttp
import pytest
from told_server import robot, wait_until
from web_client import PATIENCE, check_changes

from mapf_auction_ros.web import limits

HANDSHAKE = (
    b"GET /api/stream HTTP/1.1\r\nHost: localhost\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n"
    b"Sec-WebSocket-Version: 13\r\nSec-WebSocket-Key: MDEyMzQ1Njc4OWFiY2RlZg==\r\n\r\n"
)


def with_stream(told, use, **options):
    async def run():
        async with (
            aiohttp.ClientSession() as session,
            session.ws_connect(f"{told.client.url}api/stream", **options) as stream,
        ):
            await asyncio.wait_for(use(stream), PATIENCE)

    asyncio.run(run())


async def next_with(stream, part):
    while part not in (message := check_changes(await stream.receive_json())):
        pass
    return message


def deaf_client(told):
    """It opens the stream, and reads no more."""
    client = socket.socket()
    client.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
    client.connect(("127.0.0.1", told.server.port))
    client.sendall(HANDSHAKE)
    assert client.recv(12) == b"HTTP/1.1 101"
    return client


def long_winded(number):
    return [robot("ada", detail=f"{number} " + "x" * 500_000)]


def test_the_whole_comes_first_and_then_only_what_changes(serve):
    told = serve()

    async def use(stream):
        first = await next_with(stream, "robots")
        assert first["whole"] and first["robots"].keys() == {"ada", "bob"} and "map" in first
        told.report([first["robots"]["ada"], robot("eve")], clearances={"eve": [[1, 2]]})
        second = await next_with(stream, "robots")
        assert second["robots"] == {"eve": robot("eve"), "bob": None}
        assert second["clearances"] == {"eve": [[1, 2]]}
        assert not second["whole"] and "map" not in second
        assert "robots" not in await next_with(stream, "sent")  # a heartbeat

    with_stream(told, use)


def test_a_browser_gives_its_token_as_a_subprotocol(serve, token_file):
    async def use(stream):
        assert stream.protocol == "mapf-auction" and await next_with(stream, "fleet")

    offers = ["mapf-auction", "token." + b"correct-horse/battery+staple=".hex()]
    with_stream(serve(token_file=token_file), use, protocols=offers)


def test_the_stream_takes_no_commands(serve):
    told = serve()

    async def use(stream):
        await stream.send_json({"paused": True})
        while (message := await stream.receive()).type is aiohttp.WSMsgType.TEXT:
            pass
        assert message.data == aiohttp.WSCloseCode.UNSUPPORTED_DATA and not told.orders

    with_stream(told, use)


def test_a_client_that_does_not_read_delays_no_other(serve, monkeypatch):
    monkeypatch.setattr(limits, "SLOWEST_CLIENT", 10 * PATIENCE)
    told = serve()

    async def use(stream):
        await next_with(stream, "robots")
        for number in range(40):  # far more than the kernel would keep
            told.report(long_winded(number))
            assert (await next_with(stream, "robots"))["robots"]["ada"] == long_winded(number)[0]

    with deaf_client(told):
        with_stream(told, use)


@pytest.mark.parametrize("is_flooded", [False, True])
def test_it_is_dropped_in_time_and_its_place_is_free_again(serve, monkeypatch, is_flooded):
    monkeypatch.setattr(limits, "MOST_STREAMS", 1)
    told = serve()

    def has_room():
        if is_flooded:
            told.report(long_winded(told.server._board.report.time))
        return told.client.ask("GET", "/api/stream")[0] == 426

    with deaf_client(told):
        assert told.client.ask("GET", "/api/stream")[1] == {
            "error": "too many streams: the limit is 1",
            "code": "too_many",
        }
        if is_flooded:
            monkeypatch.setattr(limits, "SLOWEST_CLIENT", 0.2)
            wait_until(has_room)
    wait_until(has_room)
