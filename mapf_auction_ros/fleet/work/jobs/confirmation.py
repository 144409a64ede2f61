"""A confirmation may come late or twice, and must count only for the stop that its sender saw."""

from mapf_auction_ros.errors import Code, InputError
from mapf_auction_ros.fleet.model.jobs import JobState
from mapf_auction_ros.fleet.work.jobs.job import Job


def check_confirmation(job: Job, stop: int | None) -> None:
    """`stop` counts from 0. Without one, only the job's first confirmation can be meant."""
    name, stops = f"job {job.order.id!r}", job.order.stops
    confirmed = [i for i, one in enumerate(stops[: job.stop]) if one.confirm]
    if stop is not None and stop in confirmed:
        raise InputError(
            f"{name}: stop {stop + 1} of {len(stops)} was confirmed before", Code.ALREADY_CONFIRMED
        )
    if job.state is not JobState.CONFIRMING:
        load = f", and {job.detail}" if job.view.awaits_unloading else ""
        raise InputError(
            f"{name} waits for no confirmation: it is {job.state.value}{load}", Code.NOT_AWAITED
        )
    waits = f"{name} waits at stop {job.stop + 1} of {len(stops)}"
    if stop is None and confirmed:
        raise InputError(
            f"{waits}, and this may repeat the confirmation of an earlier one: name the stop, "
            f"with --stop {job.stop + 1}, or as stop {job.stop} in fleet/confirm_stop or the API",
            Code.MAYBE_REPEATED,
        )
    if stop not in (None, job.stop):
        raise InputError(f"{waits}, and not at the one that was named", Code.NOT_AWAITED)
