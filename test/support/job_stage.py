"""A long hall with a row of places, for jobs."""

from site_stage import Site, alike, place

from mapf_auction_ros.fleet.model.jobs import JobRequest, Stop
from mapf_auction_ros.store.state_file import StateFile

HALL = [(0, 0, 24, 4)]
PLACES = [place(f"x{x}", x, 3) for x in (2, 4, 6, 8, 10, 20, 22)]


def stage(**starts):
    return Site(HALL, alike(**starts), places=PLACES)


def order(name, *stops, **options):
    return JobRequest(
        name, tuple(Stop(place=s) if isinstance(s, str) else s for s in stops), **options
    )


def becomes(site, name, state, seconds=90):
    site.until(lambda: site.fleet.job(name).state is state, seconds)
    return site.fleet.job(name)


def restart(site, folder, save=True, settings=None):
    """With the state file in the folder, which is first written anew unless `save` is false."""
    if save:
        StateFile(folder / "state.json", site.fleet).save()
    site.restart(site.lattice, settings or site.fleet.settings)
    state = StateFile(folder / "state.json", site.fleet)
    state.restore()
    return state
