"""Every rule that can raise a question about what a table's rows mean, before anything is fitted.

A rule belongs here only if it prevents a wrong answer that no fit could show. It only reads the sheet, and returns a
question, the text of a warning, or None. A word in a header may raise a question, but never switches one off.
"""

from collections.abc import Callable
from dataclasses import dataclass

from fishbook.studies.mark_recapture import fates, row_types
from fishbook.studies.questions import column_checks, entry_errors, growth, sizes, tags
from fishbook.studies.questions.problems import Problem
from fishbook.studies.reading.sheet import Sheet

TAGGED = ("captures", "tags")
MEASURED = ("aged fish", "stocked fish", "ages")
# The captures again, once each row's visit is known.
BY_VISIT = ("captures by visit",)


@dataclass(frozen=True)
class Rule:
    """It is for these kinds of `tables`, or for all. It is shown each unused column, or else the whole sheet."""

    find: Callable[..., Problem | str | None]
    tables: tuple[str, ...] = ()
    whole_sheet: bool = False


RULES = (
    # Rows that are there twice.
    Rule(entry_errors.pasted_twice, whole_sheet=True),
    Rule(column_checks.copied_sheet),
    # Several studies in one table.
    Rule(column_checks.several_species, whole_sheet=True),
    Rule(tags.own_series, TAGGED),
    Rule(column_checks.several_waters, ("captures", "histories", "examined", "counts")),
    Rule(column_checks.several_series, ("spawners", "stock_recruit")),
    Rule(column_checks.several_loggers, ("temperature",)),
    # A row that is not one fish, or a tag that is not.
    Rule(tags.tagged_again, TAGGED),
    Rule(fates.lost_tags, ("captures",)),
    Rule(column_checks.another_date, TAGGED),
    Rule(growth.annuli, ("aged fish",)),
    Rule(growth.identifier, ("aged fish",)),
    Rule(column_checks.tally, (*MEASURED, "histories", "lengths")),
    # A column that the method needs, and that was not recognised.
    Rule(growth.unnamed_lakes, ("aged fish",)),
    Rule(row_types.unused_dates, ("captures",)),
    Rule(row_types.two_events, BY_VISIT),
    # Units.
    Rule(growth.kinds_of_length, MEASURED),
    Rule(sizes.another_unit, MEASURED, whole_sheet=True),
    # Rows that are not live releases.
    Rule(row_types.not_caught, BY_VISIT, whole_sheet=True),
    Rule(row_types.antenna, BY_VISIT),
    Rule(row_types.deaths, BY_VISIT),
    Rule(fates.deaths_in_remarks, BY_VISIT),
    Rule(fates.uncounted_deaths, ("samples",)),
)


def apply(sheet: Sheet, later_stage: str = "") -> None:
    """Stops at the first question, since its answer may change what the other rules would find."""
    kind = later_stage or sheet.table.kind or sheet.table.name
    examined = sheet.examined
    shown = tags.numbered(sheet) if kind in (*TAGGED, *BY_VISIT) else sheet
    for rule in RULES if len(sheet.frame) else ():
        if kind not in rule.tables and (rule.tables or later_stage):
            continue
        for arguments in [()] if rule.whole_sheet else [(header,) for header in examined]:
            found = rule.find(shown, *arguments)
            if isinstance(found, Problem):
                sheet.problems.append(found)
                return
            if found:
                sheet.warnings.append(found)
