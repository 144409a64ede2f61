"""A stage whose fleet has a store and a history, as the planner's node gives it."""

from functools import partial

from job_stage import restart

from mapf_auction_ros.fleet.model.events import Recorded
from mapf_auction_ros.store.history.events import find_events
from mapf_auction_ros.store.history.job_search import find_job
from mapf_auction_ros.store.history.settings import HistorySettings
from mapf_auction_ros.store.state_file import StateFile
from mapf_auction_ros.store.store import Store


class Kept:
    def __init__(self, site, folder, **settings):
        self.site, self.folder, self.settings = site, folder, HistorySettings(**settings)
        self.troubles, self._step, self._reported = [], site.step, 0.0
        self._open(StateFile(folder / "state.json", site.fleet))
        site.step = self.step

    def _open(self, state):
        self.store = Store(state, self.site.fleet, lambda: None, self.settings)
        self.history = self.store.history

    def step(self):
        site, store = self.site, self.store
        self._step()
        for record in [event for event in site.events if isinstance(event, Recorded)]:
            site.events.remove(record)
            store.take(record)
            store._writing.result()
        store.poll()
        if site.now - self._reported > 0.49:
            self._reported = site.now
            store.note_view(site.fleet.view(), self.troubles)

    def restart(self, down=0.0, between=lambda: None):
        self.store.close()
        between()
        self.site.now += down
        self._open(restart(self.site, self.folder, save=False))
        self.site.run(2)

    def ask(self, question, **fields):
        return self.history.ask(partial(question, **fields)).result()

    def events(self, **fields):
        return self.ask(find_events, limit=1000, **fields)["events"]

    def job(self, job_id):
        return self.ask(find_job, id=job_id)
