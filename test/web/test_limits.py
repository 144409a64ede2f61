import contextlib
import socket

import pytest
from told_server import MIDDLE, wait_until
from web_client import PATIENCE

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.web import limits


def connect(told):
    return socket.create_connection(("127.0.0.1", told.server.port), PATIENCE)


def test_a_large_body_is_refused(serve):
    status, answer = serve().client.ask("POST", "/api/go_to", b" " * (limits.LARGEST_BODY + 1))
    assert status == 413 and str(limits.LARGEST_BODY) in answer["error"]


def test_an_allowance_refills_and_is_each_clients_own():
    allowance = limits.Allowance(limits.Rate("commands", 2, 3))
    for client, now in [("a", 0)] * 3 + [("b", 0), ("a", 0.5)]:
        allowance.spend(client, now)
    with pytest.raises(InputError, match="too many commands: the limit is 2 a second"):
        allowance.spend("a", 0.6)


def test_a_flood_of_commands_stops_neither_a_pause_nor_the_tokens_owner(
    serve, token_file, monkeypatch
):
    monkeypatch.setattr(limits, "COMMANDS", limits.Rate("commands", 1e-6, 2))
    told = serve(token_file=token_file)
    for client, first in ((told.stranger, 401), (told.client, 200)):
        assert [client.ask("POST", "/api/go_to", MIDDLE)[0] for _ in range(3)] == [
            first,
            first,
            429,
        ]
    assert int(told.client.response.headers["Retry-After"]) > 0
    told.client.command("pause", paused=True)


def test_a_connection_too_many_is_told_so(serve, monkeypatch):
    monkeypatch.setattr(limits, "MOST_CONNECTIONS", 2)
    monkeypatch.setattr(limits, "SLOWEST_CLIENT", PATIENCE)
    monkeypatch.setattr("mapf_auction_ros.web.connections.TURNING_AWAY", PATIENCE)
    told = serve()
    with connect(told), connect(told), connect(told) as third:
        third.sendall(b"GET /api/fleet HTTP/1.1\r\nHost: localhost\r\n\r\n")
        answer = third.makefile().read()
    assert answer.startswith("HTTP/1.1 503") and "too many connections: the limit is 2" in answer
    wait_until(lambda: is_served(told))


def is_served(told):
    with contextlib.suppress(ConnectionError):
        return told.client.ask("GET", "/api/fleet")[0] == 200


@pytest.mark.parametrize(
    "sent", ["", "GET /api/fl", "GET / HTTP/1.1\r\nHost: localhost\r\n\r\nGET"]
)
def test_a_client_that_never_finishes_its_request_is_dropped(serve, monkeypatch, sent):
    monkeypatch.setattr(limits, "SLOWEST_CLIENT", 0.2)
    with connect(serve()) as client, contextlib.suppress(ConnectionError):
        client.sendall(sent.encode())
        assert client.makefile("rb").read().count(b"HTTP/1.1") <= sent.count("HTTP/1.1")


def test_a_body_that_never_comes_is_refused_and_delays_nobody(serve, monkeypatch):
    told = serve()
    head = "POST /api/pause HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\n"
    with connect(told) as slow:
        assert told.client.get("fleet")["live"]  # by now `slow` has been admitted
        monkeypatch.setattr(limits, "SLOWEST_CLIENT", 0.2)
        slow.sendall(f"{head}Content-Length: 20\r\n\r\n{{".encode())
        assert slow.makefile().readline().startswith("HTTP/1.1 408")
