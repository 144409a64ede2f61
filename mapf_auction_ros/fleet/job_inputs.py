"""The coordinator's inputs for jobs, and for the actions that robots perform."""

from collections.abc import Sequence

from mapf_auction_ros.fleet.cycle import Cycle
from mapf_auction_ros.fleet.model.actions import Ending, Performance, Stage
from mapf_auction_ros.fleet.model.inputs import an_input
from mapf_auction_ros.fleet.model.jobs import EndedJob, JobRequest, JobView, Stop, StoredJob
from mapf_auction_ros.fleet.recorder import describe_refusal
from mapf_auction_ros.fleet.work.scheduler import Undo


class JobInputs(Cycle):
    """Those that return text say what they did, or raise InputError."""

    @an_input
    def submit_job(self, order: JobRequest) -> JobView:
        """A new job, the one that has this id already, or a refusal."""
        problem = self._recorder.problem
        return self._work.submit(order, problem and describe_refusal(problem))

    def job(self, job_id: str) -> JobView | None:
        job = self._work.book.find(job_id)
        return job.view if job else None

    def open_jobs(self) -> list[JobView]:
        return [job.view for job in self._work.book.open.values()]

    @an_input
    def cancel_job(self, job_id: str) -> str:
        """Returns what it did. Raises InputError for one that is done or unknown."""
        if not (job := self._work.cancel(job_id)).state.has_ended:
            return f"job {job_id} is cancelled as soon as {job.robot} has ended its action"
        return f"job {job_id} is cancelled" + (f": {job.detail}" if job.awaits_unloading else "")

    @an_input
    def retract_job(self, order: JobRequest, problem: str) -> JobView:
        """Refuse a new job after all, as it could not be stored. Its id is free again."""
        return self._work.retract(order, describe_refusal(problem))

    @an_input
    def confirm_job(self, job_id: str, stop: int | None = None) -> Undo:
        """Let its robot leave the stop, counted from 0. Raises InputError unless it waits there."""
        return self._work.confirm(job_id, stop)

    @an_input
    def confirm_unloaded(self, job_id: str) -> Undo:
        """Let the robot of a job that was cancelled with its load take work again."""
        return self._work.confirm_unloaded(job_id)

    @an_input
    def undo(self, confirmation: Undo) -> None:
        """Take it back, before the next tick."""
        self._work.undo(confirmation)

    def ended_jobs(self) -> list[EndedJob]:
        return list(self._work.book.ended.jobs.values())

    def stored_jobs(self) -> list[StoredJob]:
        return self._work.stored_jobs()

    @an_input
    def restore_ended(self, jobs: Sequence[EndedJob]) -> None:
        for job in jobs:
            self._work.book.ended.add(job)

    @an_input
    def restore_job(self, job: StoredJob) -> None:
        self._work.restore(job)

    @an_input
    def set_priority(self, job_id: str, priority: int) -> str:
        self._recorder.check()
        return self._work.changes.set_priority(job_id, priority)

    @an_input
    def hold_job(self, job_id: str, is_on_hold: bool) -> str:
        if not is_on_hold:
            self._recorder.check()
        return self._work.changes.hold(job_id, is_on_hold)

    @an_input
    def hand_over(
        self, job_id: str, to: str = "", load_at: Stop | None = None, is_on_board: bool = False
    ) -> str:
        self._recorder.check()
        return self._work.changes.hand_over(job_id, to, load_at, is_on_board)

    @an_input
    def end_failure(self, job_id: str, failure: int | None, is_skipped: bool) -> str:
        """Have the action that has failed tried again, or skipped."""
        self._recorder.check()
        return self._work.changes.end_failure(job_id, failure, is_skipped)

    @property
    def performances(self) -> list[Performance]:
        """The actions that are open. Whoever reaches the robots' nodes acts on each by its stage.

        WANTED: say `note_served` once its node is found. STARTED: start it, once. INHERITED: only
        ask how it went. Cancel one that is called off, and say `report_action` when any has ended.
        """
        return self._work.performances.running

    @an_input
    def note_served(self, key: str) -> None:
        if not (self._paused or self._stop_cause):
            self._work.performances.note_served(key, self._recorder.is_kept)

    @an_input
    def report_action(self, key: str, ending: Ending, words: str = "") -> None:
        self._work.performances.report(key, ending, words)

    @an_input
    def start_no_actions(self) -> None:
        """Before the last record, so that a restart takes none for started that is not."""
        for stage in (Stage.SERVED, Stage.RECORDED):
            self._work.performances.promote(stage, Stage.WANTED)
        self._registry.changes += 1
