"""The site editor in Chromium, on a running planner."""

import math

import pytest

pytest.importorskip("mapf_auction_ros.msg", reason="the package was not built by colcon")

from browser import button, chromium, drag, expect, pixel_of, swipe
from live_site import SITE, LiveSite
from stage import at

from mapf_auction_ros.maps.files.site_file import load_site

TABLET = {"viewport": {"width": 820, "height": 1180}, "has_touch": True, "is_mobile": True}
WELL = "Every place can be reached"


@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture
def site(ros):
    return LiveSite(ros)


def open_editor(site, page):
    button(page, "Edit site").click()
    site.sees("#verdict", WELL)


def enter(page, label, value):
    page.locator("#item").get_by_label(label, exact=True).fill(str(value))
    page.keyboard.press("Enter")


def save(site, page):
    """Whatever the planner warns of."""
    page.locator("#editor-save").click()
    site.sees("#editor-save:text-is('Saved'), #ask[open] button.danger")
    if button(page, "Save anyway").is_visible():
        button(page, "Save anyway").click()
    site.sees("#editor-save", "Saved")
    return load_site(site.file)


def test_by_mouse_every_kind_is_drawn_and_the_fleet_obeys(browser, site):
    with site.page(browser) as page:
        open_editor(site, page)
        for column, kind in enumerate(("station", "charger", "parking", "holding")):
            button(page, "Add a place").click()
            drag(page, at(4 + 2 * column, 7), at(4 + 2 * column, 8.5))
            if column:  # the first is the usual one
                page.get_by_label("Kind").select_option(kind)
        for column, kind in enumerate(
            ("keep_out", "slow", "one_way", "no_stopping", "capacity", "gate")
        ):
            button(page, "Add a zone").click()
            drag(page, at(4 + column, 0), at(4.6 + column, 1))
            if column:  # the first is the usual one
                page.get_by_label("Kind").select_option(kind)
        drag(page, at(9.6, 1), at(10.5, 1.5))  # a corner of the gate, which stays a box
        drag(page, at(2, 4), at(3, 3))
        enter(page, "Name", "<i>Küche</i>")
        button(page, "Undo").click()
        expect(page.get_by_label("Name", exact=True).last).to_have_value("left")
        button(page, "Redo").click()
        assert site.file.read_text() == SITE
        saved = save(site, page)
    assert [zone.name for zone in saved.zones] == [f"{zone.kind}1" for zone in saved.zones]
    assert len({zone.kind for zone in saved.zones}) == 6
    assert [place.name for place in saved.places[2:]] == [
        "station1",
        "charger1",
        "parking1",
        "holding1",
    ]
    assert saved.place("charger1").pose == pytest.approx((*at(6, 7), math.pi / 2), abs=0.03)
    assert sum(saved.zones[-1].outline, ()) == pytest.approx(
        (*at(9, 0), *at(10.5, 0), *at(10.5, 1.5), *at(9, 1.5)), abs=0.03
    )
    assert "# The hall" in site.file.read_text() and "# by the door" in site.file.read_text()
    site.web.shows("site", lambda now: len(now["zones"]) == 6)
    site.web.command("go_to", robot="ada", place="<i>Küche</i>")
    site.web.robot("ada", state="arrived")
    assert (site.fleet.robots["ada"].x, site.fleet.robots["ada"].y) == pytest.approx(
        at(3, 3), abs=0.3
    )
    (event,) = (e for e in site.ask("events?kind=command")["events"] if e["what"] == "save_site")
    assert event["by"] == "web" and "'gate1' is added" in event["text"]


def test_by_keyboard_and_with_exact_numbers(browser, site):
    with site.page(browser) as page:
        open_editor(site, page)
        keys = [
            "z",
            "Enter",
            "ArrowRight",
            "ArrowUp",
            "Enter",
            "]",
            "Control+z",
            "Delete",
            "Control+z",
        ]
        for key in [*keys, "Escape", "p", "Enter", "[", "[", "[", "ArrowLeft", "Shift+ArrowUp"]:
            page.keyboard.press(key)
        first = {
            label: float(page.get_by_label(label).input_value()) for label in ("x, in m", "y, in m")
        }
        page.keyboard.press("ArrowRight")
        assert float(page.get_by_label("x, in m").input_value()) == pytest.approx(
            first["x, in m"] + 0.1
        )
        page.get_by_label("Place or zone").select_option(label="keep_out1 · keep out")
        button(page, "Add a corner after 1").click()
        button(page, "Delete corner 4").click()
        button(page, "Delete corner 4").click()
        for corner, (x, y) in enumerate([(4, 1), (5, 1), (4, 1.5)], 1):
            enter(page, f"Corner {corner}, x", x)
            enter(page, f"Corner {corner}, y", y)
        enter(page, "Turn it by, in °", 180)
        page.get_by_label("Place or zone").select_option(label="right · station")
        enter(page, "Straight approach, in m", 0.4)
        site.sees("#findings", "yaw, which is missing")
        page.locator("#editor-save").click()
        site.sees(".toast.refusal", "It is not saved")
        enter(page, "Heading, in °", 12.5)
        enter(page, "Only for these robots", "ada, bob")
        page.get_by_label("Place or zone").select_option(label="left · station")
        button(page, "Delete").click()
        saved = save(site, page)
    assert sum(saved.zones[0].outline, ()) == pytest.approx(
        (4.667, 1.333, 3.667, 1.333, 4.667, 0.833)
    )
    assert [place.name for place in saved.places] == ["right", "station1"]
    assert saved.places[1].pose.yaw == pytest.approx(math.radians(30))
    assert "12.5 deg], approach: 0.4, robots: [ada, bob]}" in site.file.read_text()


def test_by_finger_a_swipe_pans_until_something_is_chosen(browser, site):
    with site.page(browser, **TABLET) as page:
        open_editor(site, page)
        before = pixel_of(page, *at(2, 4))
        swipe(page, before, 60)
        assert pixel_of(page, *at(2, 4))[0] > before[0] + 20
        assert page.locator("#editor-save").is_disabled()
        page.touchscreen.tap(*(start := pixel_of(page, *at(2, 4))))
        site.sees("#item")
        swipe(page, start, pixel_of(page, *at(4, 4))[0] - start[0])
        button(page, "Add a zone").tap()
        for corner in (at(6, 0), at(8, 1)):
            page.touchscreen.tap(*pixel_of(page, *corner))
        saved = save(site, page)
    assert saved.place("left").pose.point == pytest.approx(at(4, 4), abs=0.05)
    assert saved.zones[0].outline[2] == pytest.approx(at(8, 1), abs=0.05)


def test_it_warns_merges_with_anothers_change_and_restores(browser, site):
    site.web.command("pause", paused=True)
    site.web.command("do_job", id="order-17", stops=[{"place": "right"}])
    with site.page(browser) as page:
        open_editor(site, page)
        button(page, "Add a zone").click()
        drag(page, at(9, 3), at(11, 5))
        site.sees("#findings", "right cannot be reached")
        site.sees("#findings", "This touches job order-17")
        button(page, "Leave").click()
        site.sees("#ask", "Leave without saving?")
        page.keyboard.press("Escape")

        site.file.write_text(theirs := SITE.replace("left:", "door:"))
        page.locator("#editor-save").click()
        site.sees("#ask", "Somebody else has changed the site file")
        assert site.file.read_text() == theirs
        button(page, "Load and keep my changes").click()
        site.sees("#findings", "right cannot be reached")
        page.locator("#editor-save").click()
        site.sees("#ask", "This touches job order-17")
        button(page, "Save anyway").click()
        site.sees("#editor-save", "Saved")
        assert load_site(site.file).find("door") and load_site(site.file).zones

        button(page, "Versions…").click()
        button(page, "Show it").click()
        site.sees("#editor-file", "Version 1 of")
        save(site, page)
        assert site.file.read_text() == theirs
        button(page, "Leave").click()
        site.sees("#tab-robots")
