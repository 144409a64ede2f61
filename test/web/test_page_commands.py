"""A click on the page acts only on what the operator saw, and it claims only what it knows."""

import re

import pytest
from browser import button, expect, tab
from told_server import JOB, MIDDLE, STATION, ToldServer, next_order, robot

from mapf_auction_ros.commands import catalogue
from mapf_auction_ros.commands.changes import KeepRobot
from mapf_auction_ros.errors import Code, InputError
from mapf_auction_ros.web.state.reports import SitePlan

X, Y = MIDDLE.values()
AREA = {"closed": True, "outline": [[X, Y], [X + 1, Y], [X, Y + 1]], "age": 1.0, "detail": ""}
# Each message is held back, from the first on, as by a link with a long queue.
SLOW_LINK = """
const { set } = Object.getOwnPropertyDescriptor(WebSocket.prototype, "onmessage");
Object.defineProperty(WebSocket.prototype, "onmessage", {
  set(take) { set.call(this, take && ((event) => setTimeout(take, 2500, event))); },
});
"""


def job(name, state="confirming", **fields):
    return JOB | {"id": name, "state": state} | fields


def stop_clock(page):
    page.clock.install()
    page.clock.pause_at(page.evaluate("Date.now() / 1000 + 300"))


def point_at(page, locator):
    locator.hover()
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def test_a_double_click_gives_one_command_and_a_confirmation_names_its_stop(browser, serve):
    told = serve()
    told.report([], jobs=[job("a", stop=1)])
    with tab(browser, told.client.url) as page:
        page.locator("#tab-jobs").click()
        button(page, "Confirm").dblclick()
        assert next_order(told) == catalogue.ConfirmJob("a", 1)
        button(page, "Cancel").dblclick()
        assert next_order(told) == catalogue.CancelJob("a")
        told.report([], jobs=[job("a", "cancelled", loaded=True, detail="ada still has the load")])
        expect(page.locator("#job-list")).to_contain_text("ada still has the load")
        button(page, "Unloaded").click()
        assert next_order(told) == catalogue.ConfirmJob("a", unloaded=True) and not told.orders
        assert page.locator(".toast.refusal").count() == 0


@pytest.mark.parametrize("panel", ["jobs", "areas", "robots"])
def test_rows_hold_still_under_the_pointer(browser, serve, panel):
    def report(*names, detail=""):
        told.report(
            [robot(n, detail=detail, level="error" if n == "new" else "ok") for n in names],
            jobs=[job(name, detail=detail) for name in names],
            areas=[AREA | {"name": name, "detail": detail} for name in names],
        )

    told = serve()
    report("a", "b", "c", "d")
    with tab(browser, told.client.url) as page:
        page.locator(f"#tab-{panel}").click()
        titles, row = page.locator(f"#{panel} li strong"), page.locator(f"#{panel} li").nth(2)
        stop_clock(page)
        spot = point_at(page, row.locator("strong" if panel == "robots" else "button").first)
        top = row.bounding_box()["y"]
        report("new", "b", "c", "d", detail="a cause that takes several lines " * 5)
        expect(titles).to_have_text(["a", "b", "c", "d", "new"])
        assert row.bounding_box()["y"] == top
        if panel == "areas":
            page.mouse.click(*spot)
            assert next_order(told) == catalogue.ReopenArea("c")
            page.mouse.move(0, 0)
        page.clock.fast_forward(100 if panel == "areas" else 15_000)  # or it is left lying
        expect(titles).to_have_text(["new", "b", "c", "d"])


def test_a_robots_card_cancels_the_job_or_goal_that_it_shows(browser, serve):
    told, goal = serve(), MIDDLE | {"yaw": None}
    told.report([robot("ada", job="first", goal=goal)])
    with tab(browser, told.client.url) as page:
        page.locator("[data-robot=ada]").click()
        button(page, "Cancel job").click()
        assert next_order(told) == catalogue.CancelJob("first")
        stop_clock(page)
        told.report([robot("ada", goal=goal)])
        expect(button(page, "Cancel goal")).to_be_disabled()  # until there was time to see it
        page.clock.resume()
        button(page, "Cancel goal").click()
        assert next_order(told) == KeepRobot("ada")
        assert next_order(told) == catalogue.Cancel(robot="ada", goal=(X, Y))


def test_a_job_that_is_in_doubt_keeps_its_id_when_it_is_added_again(browser, serve):
    told = serve()
    told.server.tell(SitePlan(places=[STATION | {"name": name} for name in "ab"]))
    with tab(browser, told.client.url) as page:
        page.locator("#tab-jobs").click()
        stop_clock(page)  # so that notices stay
        ids = []
        for told.refusal in (InputError("no answer", Code.NO_ANSWER), None, None):
            page.locator("#job-from").select_option("a")
            page.locator("#job-to").select_option("b")
            button(page, "Add job").click()
            ids.append(next_order(told).id)
            kind = "refusal" if told.refusal else "notice"
            expect(page.locator(f".toast.{kind}", has_text=ids[-1])).to_be_visible()
        assert ids[0] == ids[1] != ids[2]


def test_jobs_beyond_the_stream_are_counted_listed_and_found(browser, serve):
    told = serve()
    told.report([], jobs=[job("urgent")], job_counts={"queued": 639, "confirming": 1})
    with tab(browser, told.client.url) as page:
        page.locator("#tab-jobs", has_text="640").click()
        expect(page.locator("#job-pages")).to_contain_text("The first 1 of 640 open jobs")
        button(page, "List all").click()
        expect(page.locator("#job-list strong")).to_have_text([JOB["id"]])
        told.refusal = InputError("there is no such job", Code.UNKNOWN_JOB)
        page.get_by_label("Find a job").fill("a/b?")
        expect(page.locator("#job-list")).to_have_attribute("data-empty", "There is no such job")
        assert told.orders[0] == catalogue.FindJobs()
        while (order := next_order(told)) == catalogue.FindJobs():
            pass
        assert order == catalogue.FindJobs("a/b?")


def test_a_link_that_lags_from_the_start_is_not_live(browser, serve):
    told = serve()
    told.server._board._timeout = 2.0  # the default, which the page takes as its own patience
    with tab(browser, told.client.url) as page:
        page.add_init_script(SLOW_LINK)
        page.reload()
        expect(page.locator("#banner")).to_contain_text("The connection is slow")
        expect(button(page, "Send a robot")).to_be_disabled()


def test_before_the_planner_has_reported_no_list_is_said_to_be_empty(browser, serve, monkeypatch):
    monkeypatch.setattr(ToldServer, "report", lambda *_: None)
    with tab(browser, serve().client.url) as page:
        expect(page.locator("#banner")).to_contain_text("unknown")
        for panel in ("robots", "jobs", "areas"):
            page.locator(f"#tab-{panel}", has_text=re.compile(r"\?")).click()
            rows = page.locator(f"#{panel} .rows").first
            assert "Unknown" in rows.evaluate("e => getComputedStyle(e, '::before').content")
