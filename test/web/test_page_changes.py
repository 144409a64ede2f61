"""Each change to a running fleet can be made from the page."""

import pytest
from browser import button, expect, tab
from told_server import JOB, STATION, next_order, robot

from mapf_auction_ros.commands import changes
from mapf_auction_ros.errors import Code
from mapf_auction_ros.fleet.model.actions import Action
from mapf_auction_ros.fleet.model.jobs import Stop
from mapf_auction_ros.web.refusal import Conflict
from mapf_auction_ros.web.state.reports import SitePlan


@pytest.fixture
def told(serve):
    server = serve()
    server.server.tell(SitePlan(places=[STATION | {"name": n, "group": "packs"} for n in "ab"]))
    return server


def test_a_robot_is_added_and_a_refusal_keeps_what_was_typed(browser, told):
    with tab(browser, told.client.url) as page:
        button(page, "Add a robot").click()
        for label, text in (("Name", "cyd"), ("Radius", "0.4"), ("Abilities", "lift, cold")):
            page.locator("#ask").get_by_label(label).fill(text)
        for told.refusal in (Conflict("there is one <b>", Code.ID_TAKEN), None):
            button(page, "Add").click()
            assert next_order(told) == changes.AddRobot("cyd", 0.4, abilities=("lift", "cold"))
            if told.refusal:
                expect(page.locator("#ask .refusal")).to_contain_text("there is one <b>")
        expect(page.locator("#ask")).to_be_hidden()


def test_a_robot_is_charged_taken_out_put_back_and_removed(browser, told):
    told.report([robot("ada", job="j")])
    with tab(browser, told.client.url) as page:
        page.locator("[data-robot=ada]").click()
        button(page, "Charge").click()
        assert next_order(told) == changes.Charge("ada")
        button(page, "Take out…").click()
        button(page, "After its job").click()
        assert next_order(told) == changes.TakeOut("ada", after_job=True)
        told.report([robot("ada", state="out_of_service", service="out")])
        button(page, "Put back").click()
        assert next_order(told) == changes.PutBack("ada")
        button(page, "Remove…").click()
        button(page, "Remove").click()
        assert next_order(told) == changes.RemoveRobot("ada")


def test_a_job_is_changed_and_its_failure_is_named_in_a_retry(browser, told):
    job = JOB | {"state": "held", "robot": "ada", "loaded": True, "failure": 2}
    told.report([robot("ada"), robot("bob")], jobs=[job | {"detail": "it jammed: see to ada"}])
    with tab(browser, told.client.url) as page:
        page.locator("#tab-jobs").click()
        button(page, "Retry or skip…").click()
        expect(page.locator("#ask")).to_contain_text("It jammed")
        button(page, "Retry").click()
        assert next_order(told) == changes.RetryAction("1", 2)
        button(page, "Change…").click()
        page.locator("#ask").get_by_label("Priority").fill("7")
        page.keyboard.press("Enter")
        assert next_order(told) == changes.SetPriority("1", 7)
        button(page, "Change…").click()
        button(page, "Hold").click()
        assert next_order(told) == changes.HoldJob("1")
        button(page, "Change…").click()
        button(page, "Hand over…").click()
        page.locator("#ask select").first.select_option("bob")
        page.get_by_label("fetched from").select_option("b")
        button(page, "Hand over").click()
        assert next_order(told) == changes.HandOver("1", "bob", "b")


def test_a_job_is_given_a_group_an_action_and_a_due_time(browser, told):
    with tab(browser, told.client.url) as page:
        page.locator("#tab-jobs").click()
        button(page, "More options…").click()
        button(page, "Drop the last").click()
        page.get_by_label("Place or group").select_option("packs")
        page.get_by_label("Action", exact=True).fill("lift")
        page.get_by_label("Its parameters").fill("height=0.3, side=left")
        page.get_by_label("Due in").fill("10")
        button(page, "Add this job").click()
        job, lift = next_order(told).request, Action("lift", '{"height": 0.3, "side": "left"}')
        assert job.stops == (Stop(place="packs", action=lift),) and job.due == 601


def test_a_place_is_closed_and_reopened_and_a_gate_granted(browser, told):
    with tab(browser, told.client.url) as page:
        page.locator("#tab-areas").click()
        button(page, "Close a place…").click()
        page.get_by_label("Place or group").select_option("a")
        page.get_by_label("minutes").fill("5")
        button(page, "Close it").click()
        assert next_order(told) == changes.ClosePlace("a", 300)
        told.report([], closed_places=[{"name": "a", "until": None}], requested_gates=["door"])
        page.locator("#shut-list").get_by_role("button", name="Reopen").click()
        assert next_order(told) == changes.ReopenPlace("a")
        button(page, "Grant…").click()
        button(page, "It is open").click()
        assert next_order(told) == changes.GrantGate("door", 30)
