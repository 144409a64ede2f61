"""The page as a person meets it: by finger, by key, and beside other programs."""

import pytest
from browser import button, drag, expect, pixel_of, swipe, tab
from told_server import JOB, MIDDLE, STATION, next_order, robot

from mapf_auction_ros.commands import catalogue, changes
from mapf_auction_ros.errors import Code
from mapf_auction_ros.web.refusal import Conflict
from mapf_auction_ros.web.state.reports import SitePlan

X, Y = MIDDLE.values()
PHONE = {"viewport": {"width": 360, "height": 640}, "has_touch": True, "is_mobile": True}


@pytest.fixture
def told(serve):
    server = serve()
    pose = {"x": X - 2, "y": Y, "yaw": None}
    server.server.tell(SitePlan(places=[STATION | {"name": "dock", "pose": pose}]))
    return server


def test_a_robot_that_a_person_sends_is_theirs_until_released(browser, told):
    with tab(browser, told.client.url) as page:
        page.locator("[data-robot=ada]").click()
        button(page, "Send to…").click()
        page.locator("#send-place").select_option("dock")
        button(page, "Go").click()
        assert next_order(told) == changes.KeepRobot("ada")
        assert next_order(told) == catalogue.GoTo(robot="ada", place="dock")
        expect(page.locator("#map")).to_be_focused()
        told.report([robot("ada", service="kept")], simulated_work=True)
        button(page, "Release").click()
        assert next_order(told) == changes.PutBack("ada")
        button(page, "Demo work").click()
        assert next_order(told) == catalogue.SimulateWork(False)


def test_a_heading_on_a_place_is_refused_and_a_robots_own_is_shown(browser, told):
    with tab(browser, told.client.url) as page:
        button(page, "Send a robot").click()
        drag(page, (X - 2, Y), (X - 2, Y + 1.5))
        expect(page.locator(".toast.refusal")).to_contain_text("sets the heading at dock")
        page.locator("[data-robot=ada]").click()
        expect(page.locator("#card-facts")).to_contain_text("0°")
        assert not told.orders


def test_a_queued_task_says_why_whoever_gave_it(browser, told):
    task = {"place": None, "pose": MIDDLE | {"yaw": None}, "detail": "the closed area 'spill'"}
    told.report([], tasks=[task], queued_tasks=1)
    with tab(browser, told.client.url) as page:
        page.locator("#tab-jobs").click()
        expect(page.locator("#job-list")).to_contain_text("closed area 'spill'")
        button(page, "Cancel").click()
        assert next_order(told) == catalogue.CancelTask((X, Y))


def test_on_a_phone_a_swipe_pans_a_tap_may_slip_and_the_jobs_have_room(browser, told):
    told.report([robot("ada")], jobs=[JOB])
    with tab(browser, told.client.url, **PHONE) as page:
        expect(button(page, "Stop now")).to_be_in_viewport(ratio=1)
        page.locator("[data-tool=send]").tap()
        before = pixel_of(page, X + 1, Y - 2)
        swipe(page, before, 50)
        assert pixel_of(page, X + 1, Y - 2)[0] > before[0] + 20 and not told.orders
        swipe(page, pixel_of(page, X + 1, Y - 2), 50, held=0.6)
        assert next_order(told).yaw is not None
        swipe(page, pixel_of(page, X, Y), 9)
        expect(page.locator("#card-name")).to_have_text("ada")
        page.locator("#tab-jobs").tap()
        assert page.locator("#job-list").bounding_box()["height"] > 150
        page.locator("#job-more").tap()
        expect(button(page, "Add this job")).to_be_visible()


def test_keys_move_the_slider_by_seconds_and_keep_their_place_after_a_confirmation(browser, told):
    names = [f"{'warehouse-order-' * 4}{n}" for n in (1, 2)]
    jobs = [JOB | {"id": name, "state": "confirming"} for name in names]
    told.report([robot("ada", state="queued"), robot("bob")], jobs=jobs)
    with tab(browser, told.client.url) as page:
        page.locator("#filter").fill("waiting")
        expect(page.locator("#robot-list strong")).to_have_text(["ada"])
        for _ in range(3):
            page.locator("#ahead").press("ArrowRight")
        expect(page.locator("#ahead-text")).to_contain_text("+3.0 s")
        page.locator("#tab-jobs").click()
        title = page.locator("#job-list strong").first
        assert title.evaluate("title => title.scrollWidth <= title.clientWidth")
        button(page, "Confirm").first.press("Enter")
        assert next_order(told) == catalogue.ConfirmJob(names[0], 0)
        told.report([], jobs=[jobs[0] | {"state": "driving"}, jobs[1]])
        expect(page.locator("#job-list")).to_be_focused()


def test_a_second_click_on_reopen_is_no_second_command(browser, told):
    told.report([], closed_places=[{"name": "dock", "until": None}])
    with tab(browser, told.client.url) as page:
        page.locator("#tab-areas").click()
        page.evaluate("performance.now = () => 1e9")
        button(page, "Reopen").press("Enter")
        assert next_order(told) == changes.ReopenPlace("dock")
        told.refusal = Conflict("it is not closed", Code.NOT_AWAITED)
        button(page, "Reopen").press("Enter")
        button(page, "Pause fleet").press("Enter")
        assert next_order(told) == catalogue.Pause(True)


def test_the_figures_name_the_station_for_which_robots_queue(browser, told):
    for _ in range(3):
        told.server._board._heat_due = 0.0
        told.report([robot("ada", state="queued", cause="goal_taken", waiting_at="dock")])
    with tab(browser, told.client.url) as page:
        page.locator("#tab-figures").click()
        expect(page.locator("#causes strong")).to_have_text(["A turn at dock"])
        expect(page.locator("#spots strong")).to_have_text(["Near dock"])
