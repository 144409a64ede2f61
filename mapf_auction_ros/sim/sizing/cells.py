"""Numbers, lengths of time and times, as a spreadsheet writes them. All raise InputError."""

import contextlib
import re
from collections.abc import Collection
from datetime import datetime

from mapf_auction_ros.errors import InputError, quoted

_DATES = ("%Y/%m/%d", "%d/%m/%Y", "%m/%d/%Y", "%d/%m/%y", "%m/%d/%y", "%d.%m.%Y", "%d %b %Y")
_CLOCK = r"(?:(.*\d),? )?(\d+)(:\d\d)(:\d\d(?:[.,]\d+)?)?\s*([ap]m)?"


def number_in(cell: str) -> float:
    text = cell.replace("\N{MINUS SIGN}", "-")
    if re.fullmatch(r"[-+]?[1-9]\d{0,2}[.,](?!000)\d{3}|[1-9]\d{0,2},000", text):
        raise InputError(f"{quoted(cell)} may hold thousands or decimals: write it another way")
    if not re.fullmatch(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d{1,2})?", text):
        raise InputError(f"{quoted(cell)} is not a number")
    return float(text.replace(",", "."))


def seconds_in(cell: str) -> float:
    if clock := re.fullmatch(r"(\d+):([0-5]\d):([0-5]\d(?:[.,]\d+)?)", cell):
        return 3600 * int(clock[1]) + 60 * int(clock[2]) + float(clock[3].replace(",", "."))
    return number_in(cell.removesuffix("s").strip())


def time_in(cell: str) -> tuple[str, float]:
    """Any date whose form only its whole column can tell, and the seconds."""
    with contextlib.suppress(ValueError, OverflowError):
        if re.match(r"\d{4}-", cell):
            return "", datetime.fromisoformat(cell.replace("Z", "+00:00")).timestamp()
    if clock := re.fullmatch(_CLOCK, cell, re.I):
        date, hours, minutes, seconds, half = clock.groups("")
        hours = str(int(hours) % 12 + 12 * (half.lower() == "pm")) if half else hours
        return date, seconds_in(f"{hours}{minutes}{seconds or ':00'}")
    if re.fullmatch(r"\d+[.,]\d{4,}", cell):
        raise InputError(f"{quoted(cell)} may count days or seconds: format the column as times")
    with contextlib.suppress(InputError):
        return "", seconds_in(cell)
    forms = "90 for seconds, 14:30:00, or 2025-03-31 14:30"
    raise InputError(f"{quoted(cell)} is not a time such as {forms}")


def days_between(dates: Collection[str]) -> dict[str, int]:
    """From the first of them to each."""
    if len(dates) == 1:
        return dict.fromkeys(dates, 0)
    readings = set()
    for form in _DATES:
        with contextlib.suppress(ValueError):
            days = [datetime.strptime(date, form).toordinal() for date in dates]
            readings.add(tuple(day - min(days) for day in days))
    if len(readings) != 1:
        doubt = "could have the day or the month first" if readings else "are not of one form"
        raise InputError(f"the dates under 'at' {doubt}: write them as 2025-03-31")
    return dict(zip(dates, readings.pop()))
