"""Named tokens, and what each role may do."""

import pytest
from browser import button, expect, tab
from told_server import MIDDLE
from web_client import WebClient

from mapf_auction_ros.commands.catalogue import COMMANDS
from mapf_auction_ros.errors import InputError
from mapf_auction_ros.web.tokens import read_tokens

SECRET = "0123456789abcdef-"
TOKENS = f"""\
version: 1
# Hall 3
wall viewer {SECRET}v
Zoë Brandt\tOperator  {SECRET}o  # nights
max editor {SECRET}e
{SECRET}x
"""


@pytest.fixture
def write(tmp_path):
    def write(text, encoding="utf-8"):
        (path := tmp_path / "tokens").write_bytes(text.encode(encoding))
        path.chmod(0o600)
        return str(path)

    return write


def client_of(told, letter):
    return WebClient(told.server.port, Authorization=f"Bearer {SECRET}{letter}")


def rights(client):
    body = {"revision": "1"}
    asked = [("GET", "events", None), ("POST", "go_to", MIDDLE), ("GET", "site/file", None)]
    asked += [("POST", "site/check", body), ("POST", "site/save", body)]
    return [client.ask(way, f"/api/{route}", sent)[0] != 403 for way, route, sent in asked]


@pytest.mark.parametrize(
    ("letter", "name", "role", "allowed"),
    [
        ("v", "wall", "viewer", 1),
        ("o", "Zoë Brandt", "operator", 2),
        ("e", "max", "editor", 5),
        ("x", "web", "operator", 2),
    ],
)
def test_each_role_may_do_its_own_and_the_planner_is_told_the_name(
    serve, write, letter, name, role, allowed
):
    client = client_of(told := serve(token_file=write(TOKENS)), letter)
    assert client.get("me") == {"name": name, "role": role}
    assert rights(client) == [True] * allowed + [False] * (5 - allowed)
    assert set(told.givers) == ({name} if allowed > 1 else set())


def test_a_viewer_gives_no_command_and_nobody_gives_one_in_anothers_name(serve, write):
    told = serve(token_file=write(TOKENS))
    refusals = {client_of(told, "v").refusal(kind.verb()) for kind in COMMANDS}
    assert refusals == {"403 that needs the role operator, and this token has viewer"}
    assert client_of(told, "o").refusal("stop", by="max").startswith("400 'by' is unknown")
    assert not told.orders


def test_a_read_only_server_has_only_viewers_and_one_with_no_token_only_editors(serve, write):
    assert (
        rights(client_of(serve(token_file=write(TOKENS), read_only=True), "e"))
        == [True] + [False] * 4
    )
    assert all(rights(serve().client))


def test_the_page_offers_what_the_role_allows_and_takes_another_token(browser, serve, write):
    with tab(browser, serve(token_file=write(TOKENS)).client.url) as page:
        for letter, who, offered in [
            ("v", "wall · viewer", []),
            ("o", "Zoë Brandt · operator", ["Stop now"]),
            ("e", "max · editor", ["Stop now", "Edit site"]),
        ]:
            page.get_by_label("Token", exact=True).fill(SECRET + letter)
            button(page, "Connect").click()
            expect(page.locator("#user")).to_have_text(who)
            expect(page.locator("#health")).to_have_text("Live")
            assert [n for n in ("Stop now", "Edit site") if button(page, n).is_visible()] == offered
            page.locator("#user").click()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_the_file_may_come_from_another_editor(write, encoding):
    clean = read_tokens(write(TOKENS))
    assert read_tokens(write(TOKENS.replace("\n", " \r\n"), encoding)) == clean and len(clean) == 4
    assert list(read_tokens(write(f"#{SECRET}\n", encoding))) == [f"#{SECRET}"]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (f"ada admin {SECRET}", "line 7: the role before the token must be one of viewer"),
        (f"ada {SECRET} editor", "line 7: this must be NAME ROLE TOKEN"),
        (f"editor {SECRET}", "line 7: this must be NAME ROLE TOKEN"),
        (f"ada editor {SECRET}v", "line 7: an earlier line has the same token"),
        ("version: 2", "its version is 2"),
    ],
)
def test_a_fault_is_named_without_giving_a_token_away(write, line, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        read_tokens(write(TOKENS + line))
    assert SECRET not in str(refusal.value)
