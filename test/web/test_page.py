"""The page in Chromium, against the real server and a fleet that the test describes."""

import math
import re

import pytest
from browser import button, drag, expect, pixel_of, tab
from told_server import FLOOR, JOB, MIDDLE, next_order, robot

from mapf_auction_ros.commands import catalogue
from mapf_auction_ros.commands.changes import KeepRobot
from mapf_auction_ros.errors import Code
from mapf_auction_ros.web.refusal import Conflict
from mapf_auction_ros.web.state.frames import changes
from mapf_auction_ros.web.state.reports import Auction, SitePlan

X, Y = MIDDLE.values()
DOCK = {"name": "dock", "kind": "station", "pose": {"x": X, "y": Y + 2, "yaw": None}}
DOCK |= {"approach": 0.0, "robots": []}
COLOUR_AT = """([layer, left, top]) => {
    const canvas = document.querySelector(layer), box = canvas.getBoundingClientRect();
    return [...canvas.getContext("2d").getImageData(left - box.left, top - box.top, 1, 1).data];
}"""


def is_painted(page, layer, x, y):
    return page.evaluate(COLOUR_AT, [layer, *pixel_of(page, x, y)])[3] == 255


def test_a_turned_map_and_its_robots_are_drawn_in_place_and_the_slider_moves_them(browser, serve):
    told = serve()
    path = {"start": 0.0, "poses": [[X, Y, 0, 0], [X - 2, Y, 0, 5], [X - 2, Y - 2, 0, 6]]}
    told.server.tell(Auction(1.0, "auction", [{"robot": "ada", "seconds": 6.0}]))
    told.report([robot("ada", state="moving", radius=0.4)], paths={"ada": path})
    with tab(browser, told.client.url) as page:
        corners = [pixel_of(page, *FLOOR.to_world(cell)) for cell in ((0, 0), (100, 0))]
        assert corners[0][1] == pytest.approx(corners[1][1])  # square to the window
        for cell, is_floor in (((2, 2), True), ((98, 58), True), ((-2, 30), False)):
            assert is_painted(page, "#ground", *FLOOR.to_world(cell)) == is_floor
        assert [is_painted(page, "#fleet", X + dx, Y) for dx in (0.35, 0.45)] == [True, False]
        expect(page.locator("#bids li")).to_have_text([re.compile("ada.*6.0 s")])
        page.get_by_label("Look ahead").fill("4")  # the report is of 1.5 s
        expect(page.locator("#preview")).to_contain_text("Not live")
        assert is_painted(page, "#fleet", X - 2, Y - 1) and not is_painted(page, "#fleet", X, Y)
        button(page, "Now").click()
        assert is_painted(page, "#fleet", X, Y)


def test_the_mouse_gives_goals_and_areas_and_a_refusal_shows_its_reason(browser, serve):
    told = serve()
    told.server.tell(SitePlan(places=[DOCK]))
    with tab(browser, told.client.url) as page:
        drag(page, (X - 2, Y), (X - 1.5, Y))  # it pans, and sends nobody
        page.mouse.wheel(0, -100)
        page.mouse.click(*pixel_of(page, X + 2, Y))
        button(page, "Send to…").click()
        drag(page, (X - 1, Y), (X - 1, Y + 1))
        assert next_order(told) == KeepRobot("bob")
        order = next_order(told)
        assert order.robot == "bob"
        assert order.pose == pytest.approx((X - 1, Y, math.pi / 2), abs=0.03)

        button(page, "Deselect").click()
        told.refusal = Conflict("no robot fits there", Code.UNREACHABLE)
        button(page, "Send a robot").click()
        page.mouse.click(*pixel_of(page, X, Y + 2))
        assert next_order(told) == catalogue.GoTo(place="dock")
        expect(page.locator(".toast.refusal")).to_contain_text("No robot fits there")

        button(page, "Dismiss").click()
        button(page, "Close an area").click()
        drag(page, FLOOR.to_world((40, 20)), FLOOR.to_world((60, 30)))
        page.keyboard.type("spill\n")
        order = next_order(told)
        cells = FLOOR.to_pixels(order.outline).round().tolist()
        assert (order.name, cells) == ("spill", [[40, 20], [60, 20], [60, 30], [40, 30]])


def test_the_keyboard_alone_chooses_a_robot_and_sends_it(browser, serve):
    told = serve()
    with tab(browser, told.client.url) as page:
        pixel_of(page, X, Y)
        for _ in range(30):
            if not page.locator("[data-robot]:focus").count():
                page.keyboard.press("Tab")
        for key in ("ArrowDown", "s", "ArrowRight", "[", "[", "Enter"):
            page.keyboard.press(key)
        assert next_order(told) == KeepRobot("bob")
        order = next_order(told)
        assert order.robot == "bob" and order.pose.yaw == pytest.approx(math.radians(30 + 15))
        assert FLOOR.to_pixels(order.pose.point)[0] > 51


def test_a_tablet_shows_all_and_a_pinch_sends_nobody(browser, serve):
    told = serve()
    tablet = {"viewport": {"width": 768, "height": 1024}, "has_touch": True, "is_mobile": True}
    with tab(browser, told.client.url, **tablet) as page:
        for part in ("#pause", "#ahead", "#zoom-in", "[data-robot=bob]"):
            expect(page.locator(part)).to_be_in_viewport(ratio=0.99)
            assert page.locator(part).bounding_box()["height"] >= 44
        button(page, "Send a robot").tap()
        (left, top), fingers = pixel_of(page, X, Y), page.context.new_cdp_session(page)
        span = pixel_of(page, X + 1, Y)[0] - left
        for kind, gaps in (("Start", [-40, 40]), ("Move", [-80, 80]), ("End", [])):
            points = [{"x": left + gap, "y": top, "id": i} for i, gap in enumerate(gaps)]
            fingers.send(
                "Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points}
            )
        assert pixel_of(page, X + 1, Y)[0] - pixel_of(page, X, Y)[0] == pytest.approx(2 * span)
        page.touchscreen.tap(*pixel_of(page, X + 1, Y))
        assert next_order(told).pose == pytest.approx((X + 1, Y, None), abs=0.03)


def test_trouble_comes_first_and_names_are_never_markup(browser, serve):
    told, markup = serve(), '<img src="nowhere">'
    area = {"name": markup, "closed": True, "outline": [[X, Y], [X + 1, Y], [X, Y + 1]]}
    robots = [robot("r10"), robot("r9", battery=0.42, arrives_in=75.0, state="moving")]
    robots += [
        robot("s", level="warning"),
        robot("t", level="error", state="silent", detail=markup),
    ]
    jobs = [JOB | {"id": markup, "state": "confirming"}]
    told.server.tell(SitePlan(places=[DOCK | {"name": markup}, DOCK]))
    areas = [area | {"age": 1.0, "detail": markup}]
    told.report(robots, areas=areas, jobs=jobs, level="error", trouble=markup, problems=[markup])
    with tab(browser, told.client.url) as page:
        rows = [f"^tSilent{markup}", "^sIdle", "^r9Movingin 1 min 15 s.*42%", "^r10Idle"]
        expect(page.locator("[data-robot]")).to_have_text(list(map(re.compile, rows)))
        expect(page.locator("#banner")).to_contain_text(markup)
        for panel, name, order in (
            ("jobs", "Confirm", catalogue.ConfirmJob(markup, 0)),
            ("jobs", "Cancel", catalogue.CancelJob(markup)),
            ("areas", "Reopen", catalogue.ReopenArea(markup)),
        ):
            page.locator(f"#tab-{panel}").click()
            expect(page.locator(f"#{panel} strong")).to_have_text(markup)
            button(page, name).click()
            assert next_order(told) == order
        assert page.locator("img").count() == 1  # the page's own


def test_it_asks_for_the_token_and_outlasts_its_server(browser, serve, token_file):
    told = serve(token_file=token_file)
    with tab(browser, told.client.url) as page:
        health = page.locator("#health")
        for token, note in (("wrong", "Ask"), ("correct-horse/battery+staple=", "not accepted")):
            expect(page.locator("#login[open]")).to_contain_text(note)
            page.get_by_label("Token", exact=True).fill(token)
            page.keyboard.press("Enter")
        expect(health).to_have_text("Live")
        assert is_painted(page, "#ground", X, Y)
        told.close()
        expect(health).to_have_text("No connection")
        expect(page.locator("#old")).to_be_visible()
        expect(page.locator("#count-moving")).not_to_contain_text("of")
        expect(button(page, "Send a robot")).to_be_disabled()
        serve(token_file=token_file, port=told.server.port, read_only=True)
        expect(health).to_have_text("Live")
        expect(page.locator("#read-only")).to_be_visible()
        expect(page.locator("button.command:visible")).to_have_count(0)


def test_a_stream_that_lags_or_falls_silent_is_not_shown_as_live(browser, serve, monkeypatch):
    told = serve()
    with tab(browser, told.client.url) as page:
        health = page.locator("#health")
        expect(health).to_have_text("Live")
        with monkeypatch.context() as patch:  # as if each message had been 605 s on its way
            late = lambda old, new, now: changes(old, new, now - 605)  # noqa: E731
            patch.setattr("mapf_auction_ros.web.stream.changes", late)
            expect(health).to_have_text("Delayed")
        expect(health).to_have_text("Live")
        told.server._board._timeout = 1.0
        expect(health).to_have_text("No planner")
        monkeypatch.setattr(told.server._stream, "announce", lambda: None)
        page.locator("[data-health=offline]").wait_for(state="attached")
