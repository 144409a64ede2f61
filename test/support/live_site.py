"""A planner with a site file, its robots, the web node, and a page on them."""

import contextlib
import time

from browser import tab
from live_fleet import LiveFleet
from live_page import LivePage
from stage import at

SITE = """\
# The hall
version: 1
places:
  left: {{pose: [{}, {}]}}   # by the door
  right: {{pose: [{}, {}]}}
""".format(*at(2, 4), *at(10, 4))


class LiveSite:
    def __init__(self, ros, **parameters):
        self.ros, self.file = ros, ros.folder / "site.yaml"
        self.file.write_text(SITE)
        robots = {"ada": (1, 1), "bob": (1, 7)}
        self.fleet = LiveFleet(ros, robots, site_file=str(self.file), **parameters)
        self.web = LivePage(ros)
        self.fleet.show_map()
        self.web.robot("ada", state="idle")

    def restart(self):
        """Both nodes, once they have ended."""
        self.fleet.start_planner()
        self.web = LivePage(self.ros)
        self.web.robot("ada")

    def ask(self, route, condition=lambda _: True):
        """The first answer that meets the condition, once the planner's service is found."""

        def attempt():
            time.sleep(0.02)  # within the server's rate
            status, answer = self.web.client.ask("GET", f"/api/{route}")
            return status == 200 and condition(answer) and [answer]

        return self.ros.spin_until(attempt, f"/api/{route}")[0]

    @contextlib.contextmanager
    def page(self, browser, **device):
        self.ask("events")
        with tab(browser, self.web.client.url, **device) as self._page:
            self.sees("#health", "Live")
            yield self._page

    def sees(self, selector, text=""):
        found = self._page.locator(selector, has_text=text).filter(visible=True)
        self.ros.spin_until(found.count, f"{text!r} in {selector}")
