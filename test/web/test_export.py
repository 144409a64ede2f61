import csv
import http.client
import io
from concurrent.futures import Future

import pytest
from told_server import ToldServer

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.store.history.events import Event
from mapf_auction_ros.web.export import cell


@pytest.mark.parametrize(
    "text",
    [
        "=1+1",
        "+1",
        "-2",
        "@SUM(A1)",
        "\t=1",
        " =1",
        "\uff1d1",
        "007",
        "1e5",
        "123456789e12",
        "3/4",
        "TRUE",
        "Mar-5",
    ],
)
def test_text_that_a_spreadsheet_would_work_out_stays_text(text):
    assert cell(text).startswith("'") and cell(text).replace("'", "") == text


def test_plain_text_and_numbers_are_left_alone_and_no_semicolon_begins_a_formula():
    plain = ["order-17", "Küche", "march of time", "2b2753f9cb63", "", -1.5, None]
    assert list(map(cell, plain)) == plain
    assert cell('a; "=1') == "a; \"'=1"


@pytest.fixture
def pages(monkeypatch):
    """The history answers with these in turn."""
    left = []

    def ask(_, question, by):
        answer, page = Future(), left.pop(0)
        if isinstance(page, InputError):
            answer.set_exception(page)
        else:
            event = Event(86400.5, "command", "stop", by=page)._asdict() | {
                "id": question.after + 1
            }
            answer.set_result({"events": [event], "next": event["id"] if left else None})
        return answer

    monkeypatch.setattr(ToldServer, "_ask", ask)
    return left


def test_an_export_has_every_page(pages, serve):
    pages += ['Zoë, "Z"', "=cmd|x"]
    status, data = serve().client.ask("GET", "/api/events.csv")
    rows = list(csv.DictReader(io.StringIO(data.decode("utf-8-sig"))))
    assert status == 200 and rows[0]["time_utc"] == "1970-01-02 00:00:00.500"
    assert [(row["id"], row["by"]) for row in rows] == [("1", 'Zoë, "Z"'), ("2", "'=cmd|x")]


def test_one_that_fails_half_way_does_not_pass_for_whole(pages, serve):
    pages += ["ada", InputError("gone")]
    with pytest.raises((http.client.IncompleteRead, ConnectionError)):
        serve().client.ask("GET", "/api/events.csv")
