"""Read the simulator's referee off /diagnostics."""

from diagnostic_msgs.msg import DiagnosticArray


def wait_for_goals(ros, count):
    """Returns the contacts, with robots and with walls, once that many goals have been reached."""
    reports = ros.record(DiagnosticArray, "/diagnostics")

    def verdict():
        entries = [s for report in reports for s in report.status if s.name.endswith("referee")]
        reports.clear()
        values = {pair.key: pair.value for entry in entries for pair in entry.values}
        return int(values.get("goals_reached", -1)) >= count and values

    values = ros.spin_until(verdict, f"{count} goals")
    return int(values["contacts"]) + int(values["wall_contacts"])
