import json

import pytest
from job_stage import becomes, order, restart, stage

from mapf_auction_ros.errors import Code, InputError
from mapf_auction_ros.fleet.model.actions import Action
from mapf_auction_ros.fleet.model.jobs import JobState, Stop
from mapf_auction_ros.fleet.model.status import Level


def lifting(timeout=120.0, **parameters):
    site = stage(a=(2, 1), b=(22, 1))
    stop = Stop(place="x4", action=Action("lift", json.dumps(parameters), timeout))
    site.fleet.submit_job(order("j", stop, "x8"))
    return site


def lifts(site):
    return site.starts["j", "x4", "lift"]


def test_a_robot_stays_until_its_action_has_succeeded():
    site = lifting(seconds=20)
    site.says("a", "for 'lift'")
    site.run(19)
    assert site.is_at("a", 4, 3) and site.fleet.job("j").stop == 0
    first = becomes(site, "j", JobState.DONE).order.stops[0]
    assert first.left - first.arrived == pytest.approx(20, abs=0.5) and lifts(site) == 1


def test_a_failure_holds_the_job_with_the_robots_words_until_a_person_decides():
    site = lifting(fail="the fork is stuck")
    job = becomes(site, "j", JobState.HELD)
    assert "the fork is stuck" in job.detail and "retry-action j --failure 1" in job.detail
    site.run(120)
    assert site.is_at("a", 4, 3) and site.status("a").level is Level.ERROR and lifts(site) == 1
    site.fleet.end_failure("j", None, is_skipped=False)
    site.until(lambda: site.fleet.job("j").failure == 2)
    for repeated, code in ((None, Code.MAYBE_REPEATED), (1, Code.NOT_AWAITED)):
        with pytest.raises(InputError) as refusal:
            site.fleet.end_failure("j", repeated, is_skipped=False)
        assert refusal.value.code is code
    site.fleet.end_failure("j", 2, is_skipped=True)
    becomes(site, "j", JobState.DONE)
    assert lifts(site) == 2


def test_an_action_that_takes_too_long_is_cancelled_and_holds_the_job():
    site = lifting(timeout=5.0, seconds=100)
    assert "did not end within 5 s" in becomes(site, "j", JobState.HELD, 20).detail
    assert not site.performer.playing


def test_a_cancelled_job_ends_only_when_its_action_has():
    site = lifting(seconds=100)
    site.until(lambda: site.performer.playing)
    assert "as soon as a has ended its action" in site.fleet.cancel_job("j")
    assert becomes(site, "j", JobState.CANCELLED, 2).awaits_unloading
    assert not site.performer.playing


def test_a_robot_without_an_action_server_is_named_and_waited_for(monkeypatch):
    site = lifting()
    with monkeypatch.context() as patch:
        patch.setattr(site, "serve_actions", lambda: None)
        assert "start its action server" in becomes(site, "j", JobState.HELD).detail
    becomes(site, "j", JobState.DONE)


def test_no_robot_is_moved_aside_in_the_middle_of_an_action():
    site = lifting(seconds=15)
    site.until(lambda: site.performer.playing)
    site.fleet.set_goal("b", 4, 3, None)
    site.until(lambda: not site.performer.playing or not site.is_at("a", 4, 3))
    assert not site.performer.playing


@pytest.mark.parametrize("seconds", [0.0, 5.0, 9.95])
def test_a_restart_starts_no_action_again(seconds, tmp_path):
    site = lifting(seconds=10)
    site.until(lambda: site.performer.playing)
    site.run(seconds)
    restart(site, tmp_path)
    becomes(site, "j", JobState.DONE)
    assert lifts(site) == 1


def test_if_the_robot_has_restarted_too_a_person_decides(tmp_path):
    site = lifting(seconds=10)
    site.until(lambda: site.performer.playing)
    restart(site, tmp_path)
    site.performer.playing.clear()
    assert "does not know how it ended" in becomes(site, "j", JobState.HELD).detail
    restart(site, tmp_path)
    site.run(30)
    assert site.fleet.job("j").failure == 1 and lifts(site) == 1


def test_no_action_starts_before_that_is_stored():
    site = lifting()
    site.until(lambda: site.is_at("a", 4, 3))
    site.fleet.keep_records()
    site.says("a", "for 'lift'")
    site.run(3)
    assert not site.starts
    assert site.run(2, lambda: site.fleet.note_stored("") or site.starts)
