import pytest

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.maps.site.site import Place, Site, Use
from mapf_auction_ros.poses import GoalPose
from mapf_auction_ros.sim.sizing.job_file import load_jobs

NAMES = ("Süd", "pack 1", "007")
SITE = Site((), tuple(Place(n, Use.STATION, GoalPose(i, 0, None)) for i, n in enumerate(NAMES)))
CLEAN = "from,dwell,to,priority\nSüd,2.5,pack 1,1\n007,,Süd,\n"


def read(folder, text, encoding="utf-8"):
    (folder / "jobs.csv").write_bytes(text.encode(encoding))
    return load_jobs(folder / "jobs.csv", SITE)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (CLEAN, "utf-8"),
        (CLEAN.replace("\n", "\r\n"), "utf-8-sig"),
        (CLEAN.replace(",", "\t"), "utf-16"),
        (CLEAN.replace(",", ";").replace("2.5", "2,5"), "utf-8"),
        ("Monday\n\n" + CLEAN.replace("from,dwell", " From , Dwell (s)") + ",,,\n", "utf-8"),
        ("priority,to,from,to dwell,from dwell\n1,pack 1,Süd,,2.5\n,Süd,007\n", "utf-8"),
        (CLEAN.replace("2.5", "0:00:02.5").replace("pack 1", '"pack 1"'), "utf-8"),
    ],
)
def test_a_file_as_a_spreadsheet_saves_it_gives_the_same_jobs(tmp_path, text, encoding):
    jobs = [demand.job for demand in read(tmp_path, text, encoding).demands]
    assert [([(s.place, s.dwell) for s in job.stops], job.priority) for job in jobs] == [
        ([("Süd", 2.5), ("pack 1", 0)], 1),
        ([("007", 0), ("Süd", 0)], 0),
    ]


def test_times_count_from_the_first_and_other_columns_are_named(tmp_path):
    demands, ignored = read(tmp_path, "order,at,to\n1,2:05 PM,Süd\n2,14:00:30,007\n")
    assert [(one.job.stops[0].place, one.at) for one in demands] == [("007", 0), ("Süd", 270)]
    assert ignored == ["order"]


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("2025-03-31 23:59", "2025-04-01T00:01:00"),
        ("31.03.2025 23:59:00", "01.04.2025 00:01:00"),
        ("3/31/25 11:59 PM", "4/1/25 12:01 AM"),
        ("1/2/2025 9:00", "1/2/2025 9:02"),
    ],
)
def test_dates_are_read_wherever_their_column_leaves_no_doubt(tmp_path, first, second):
    demands, _ = read(tmp_path, f"at,to\n{first},Süd\n{second},007\n")
    assert [one.at for one in demands] == [0, 120]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "no row names the columns"),
        ("from,to\n", "no job under the header"),
        ("from,to\nSüd,pakc 1\n", "line 2: .*'pack 1'"),
        ("to,dwell\nSüd,2,5\n", "line 2: it has more cells"),
        ("to;dwell\nSüd;1,500\n", "thousands or decimals"),
        ("to,at\nSüd,1\nSüd,\n", "line 3: either all jobs"),
        ("to,at\nSüd,soon\n", "is not a time"),
        ("to,at\nSüd,45747.6042\n", "may count days or seconds"),
        ("to,at\nSüd,1/2/25 9:00\nSüd,1/3/25 9:00\n", "the day or the month first"),
        ("from,to,dwell,dwell\nSüd,007,1,2\n", "to the right of its own stop"),
    ],
)
def test_a_file_that_is_in_doubt_is_refused_with_the_cause(tmp_path, text, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, text)
