"""A report gives no advice for a lake in which the published estimates are absurd, and leaves it out of its counts."""

import pandas as pd

from fishbook.stocking import data
from fishbook.studies.stocking.report import Goal, PlanReport

LAKES = pd.DataFrame({"lake": ["Dry", "Coast"], "gdd": [1500, 1400], "map_mm": [400, 3000]})


def report_on(lakes):
    report = PlanReport(None)
    report.answer(data.read(lakes), Goal(target_cm=30))
    report.show("main-figure")
    report.show("plan")
    return report


def test_a_wet_lake_is_named_and_changes_no_other_answer():
    both, alone = report_on(LAKES), report_on(LAKES[:1])
    assert both.cautions()[0].startswith("There is no advice for Coast.")
    assert "1 of 1 lake for which there is advice" in both.words("in_short")
    assert "Coast" not in both.words("in_short")
    pd.testing.assert_frame_equal(both.quantities.estimates(), alone.quantities.estimates())


def test_a_list_of_only_wet_lakes_gets_no_number():
    report = report_on(LAKES[1:])
    assert report.words("in_short").startswith("There is no advice for this lake")
    assert report.plan.table.select_dtypes("number").isna().all(axis=None)
