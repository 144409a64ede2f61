"""The whole way: Chromium, the web node, the planner and robots."""

import math
import signal

import pytest
from browser import button, chromium, drag, pixel_of, tab
from live_fleet import LiveFleet
from live_page import LivePage
from stage import at

pytest.importorskip("mapf_auction_ros.msg", reason="the package was not built by colcon")


def test_an_operator_sends_a_robot_pauses_and_outlasts_the_planner(ros):
    with chromium() as browser:
        fleet, web = LiveFleet(ros, {"ada": (1, 1), "bob": (1, 7)}), LivePage(ros)
        fleet.show_map()
        web.robot("ada", state="idle")
        with tab(browser, web.client.url) as page:

            def sees(selector, text):
                found = page.locator(selector, has_text=text)
                ros.spin_until(found.count, f"{text!r} in {selector}")

            sees("#health", "Live")
            page.mouse.click(*pixel_of(page, *at(1, 1)))
            button(page, "Send to…").click()
            drag(page, at(11, 4), at(11, 6))
            sees("[data-robot=ada]", "Arrived")
            ada = fleet.robots["ada"]
            assert (ada.x, ada.y) == pytest.approx(at(11, 4), abs=0.05)
            assert ada.yaw == pytest.approx(math.pi / 2, abs=0.25)
            sees("#bids li", "ada")

            button(page, "Pause fleet").click()
            sees("#banner", "The fleet is paused")
            fleet.diagnoses.says("planner: fleet", "paused")
            button(page, "Resume fleet").click()
            sees("#pause", "Pause fleet")
            button(page, "Stop now").click()
            sees("#pause", "Resume fleet")
            button(page, "Resume fleet").click()
            sees("#pause", "Pause fleet")

            assert fleet.planner.stop() == 0
            sees("#banner", "The planner is not reporting")
            assert button(page, "Send a robot").is_disabled()
            fleet.start_planner()
            sees("#health", "Live")
            sees("[data-robot=ada]", "Arrived")  # its goal was kept

            # Nor does the fleet need the page.
            web.command("go_to", robot="bob", x=at(5, 7)[0], y=at(5, 7)[1])
            web.process.stop(signal.SIGKILL)
            sees("#health", "No connection")
            fleet.reaches("bob", 5, 7)
