import os
import socket

import pytest
from told_server import MIDDLE

from mapf_auction_ros.commands.catalogue import COMMANDS
from mapf_auction_ros.errors import InputError
from mapf_auction_ros.web.settings import WebSettings

UPGRADE = {"Connection": "Upgrade", "Upgrade": "websocket", "Sec_WebSocket_Version": "13"}
UPGRADE |= {"Sec_WebSocket_Key": "MDEyMzQ1Njc4OWFiY2RlZg=="}
DOORS = [
    ("GET", "/api/fleet", None, {}),
    ("GET", "/metrics", None, {}),
    ("GET", "/api/map/floor.png", None, {}),
    ("GET", "/api/stream", None, UPGRADE),
    ("POST", "/api/go_to", MIDDLE, {}),
]


def statuses(client, **headers):
    return {client.ask(way, path, body, **own | headers)[0] for way, path, body, own in DOORS}


def test_it_listens_on_loopback_by_default():
    assert WebSettings().ip.is_loopback


@pytest.mark.parametrize(
    "settings", [{"address": "0.0.0.0"}, {"address": "::"}, {"host_names": ("fleet.example",)}]
)
def test_it_is_not_opened_to_other_machines_without_a_token(settings):
    with pytest.raises(InputError, match="token_file is needed"):
        WebSettings(**settings)
    with pytest.raises(InputError, match="token_file is needed"):
        WebSettings(**settings, read_only=True)
    assert WebSettings(**settings, token_file="token")


@pytest.mark.parametrize("text", [None, "", "\n", "short", "two words, though long", "x" * 600])
def test_a_poor_token_file_is_refused(serve, tmp_path, text):
    if text is not None:
        (tmp_path / "token").write_text(text)
    with pytest.raises(InputError, match="token_file"):
        serve(token_file=str(tmp_path / "token"))


def test_bad_settings_name_their_cause(serve):
    with pytest.raises(InputError, match="must be an IP address"):
        WebSettings(address="")
    with pytest.raises(InputError, match="no scheme or port"):
        WebSettings(host_names=("https://fleet.example",))
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(InputError, match="in use"):
        serve(port=taken.getsockname()[1])


@pytest.mark.parametrize("mode", [0o644, 0o640, 0o602])
def test_a_token_file_that_is_open_to_others_is_refused_with_the_cure(serve, token_file, mode):
    os.chmod(token_file, mode)
    with pytest.raises(InputError, match=f"chmod 600 {token_file}"):
        serve(token_file=token_file)


def test_with_a_token_only_the_pages_files_are_served_without_it(serve, token_file):
    told = serve(token_file=token_file)
    for wrong in ("", "Bearer", "Bearer correct-horse", "Bearer \xe9", "Basic Og=="):
        assert statuses(told.stranger, Authorization=wrong) == {401}
    assert statuses(told.stranger, Sec_WebSocket_Protocol="mapf-auction, token.") == {401}
    assert not told.orders
    assert told.stranger.ask("GET", "/")[0] == 200
    assert told.client.get("fleet")["live"]


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://elsewhere.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Host": "elsewhere.example", "Origin": "http://elsewhere.example"},
        {"Host": "localhost.elsewhere.example"},
        {"Host": "127.0.0.1@elsewhere.example"},
        {"Host": ""},
        {"Sec_Fetch_Site": "cross-site"},
        {"Sec_Fetch_Site": "same-site"},
    ],
)
def test_another_site_can_neither_read_nor_command(serve, token_file, headers):
    for told in (serve(), serve(token_file=token_file)):
        assert statuses(told.client, **headers) == {403}
        assert not told.orders


@pytest.mark.parametrize("host", ["localhost:9000", "LOCALHOST", "[::1]:8080", "127.0.0.1:80"])
def test_its_own_page_can_even_through_a_tunnel(serve, host):
    own = {"Host": host, "Origin": f"http://{host}", "Sec_Fetch_Site": "same-origin"}
    assert serve().client.ask("POST", "/api/go_to", MIDDLE, **own)[0] == 200


def test_a_proxy_needs_the_token_and_a_known_name(serve, token_file):
    proxied = {"X_Forwarded_For": "192.0.2.1"}
    assert statuses(serve().client, **proxied) == {403}
    client = serve(token_file=token_file, host_names=("Fleet.example",)).client
    proxied |= {"Host": "fleet.example", "Origin": "https://fleet.example"}
    assert client.ask("POST", "/api/go_to", MIDDLE, **proxied)[0] == 200


@pytest.mark.parametrize(
    "sign",
    [
        {"Via": "1.1 squid"},
        {"X_Forwarded_Proto": "https"},
        {"CF_Ray": "1"},
        {"Referer": "http://fleet.example/"},
    ],
)
def test_any_sign_of_a_proxy_is_refused_without_a_token(serve, sign):
    assert statuses(serve().client, **sign) == {403}


def test_a_link_may_open_the_page_but_no_frame_may_hold_it(serve):
    client = serve().client
    assert client.ask("GET", "/", Sec_Fetch_Site="cross-site")[0] == 200
    assert "frame-ancestors 'none'" in client.response.headers["Content-Security-Policy"]


@pytest.mark.parametrize("path", ["/../settings.py", "/%2e%2e/settings.py", "/types.d.ts", "/map/"])
def test_only_the_pages_own_files_are_served(serve, path):
    assert serve().client.ask("GET", path)[0] == 404


def test_a_read_only_server_refuses_every_command(serve):
    told = serve(read_only=True)
    assert {told.client.refusal(one.verb()) for one in COMMANDS} == {"403 this server is read-only"}
    assert told.client.get("fleet")["read_only"] and not told.orders
