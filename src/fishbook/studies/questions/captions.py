"""The words around offered commands: what each assumes and how many rows it keeps, or a template to fill in."""

from dataclasses import replace

from fishbook.studies.groups import Group
from fishbook.studies.questions.problems import Flag, Layout
from fishbook.studies.reading import units
from fishbook.studies.reading.schema import DATE_ORDERS
from fishbook.studies.reading.text import counted, quote
from fishbook.studies.request import Request

WAY_OUT = (
    "For what no flag can say, change the table with pandas, under 'Your table' in the study notebook. The command "
    "`example` writes that notebook, and `run --notebook` runs your copy."
)
BLANK = "____"
_FIRST = {"d": "day", "m": "month", "y": "year"}


def template(request: Request, layout: Layout, wide: bool) -> str:
    flags: list[Flag] = [("--column", f"{name}={BLANK}") for name in layout.needed]
    how = "Say which header holds what."
    if wide:
        flags += [("--use", header) for header in (*layout.known, BLANK)]
        how = (
            f"There are {layout.others:,} other columns, so name those that matter with --use, and no other will be "
            "read. Include any that tells of deaths, gear, species, lakes or ages at return."
        )
    filled_in = replace(request, flags=(*request.flags, *(flags or [("--column", f"NAME={BLANK}")])))
    how += " Put your own headers in the blanks, and delete any flag that you do not need."
    return f"{how}\nTemplate: {filled_in.command()}"


def of(asked: Request, offered: Request, groups: list[Group]) -> str:
    """It starts with a hash sign, so that it does no harm if it is pasted too."""
    assumed = [_assumes(offered, flag) for flag in offered.flags if flag not in asked.flags]
    sheets = [sheet for group in groups if group.tables for sheet in group.tables.reading.sheets.values()]
    whole = {sheet.table.name: sheet.rows_used + sum(len(each.rows) for each in sheet.left_out) for sheet in sheets}
    # A table that is not divided serves every group, and counts once.
    used = sum(min(sum(each.rows_used for each in sheets if each.table.name == name), whole[name]) for name in whole)
    kept = f"Keeps {used:,} of {counted(sum(whole.values()), 'row')}"
    if len(groups) > 1:
        tried = sum(bool(group.tables or group.failure) for group in groups)
        kept += (
            f", in {len(groups)} groups" if tried == len(groups) else f" in the first {tried} of {len(groups)} groups"
        )
    if failed := sum(bool(group.failure) for group in groups):
        kept += f", of which {failed} cannot be analysed"
    return f"# Assumes that {'; '.join(assumed)}. {kept}."


def _assumes(request: Request, flag: Flag) -> str:
    schema = request.chapter.for_users("schema")
    if flag[0] == "-p":
        _, name, value = flag
        return schema.ASSUMED.get(f"{name} {value}") or schema.ASSUMED[name].format(value)
    if flag[0] == "--by":
        return f"each value of {quote(flag[1])} is a separate study"
    if flag[0] == "--ignore":
        return f"{quote(flag[1])} makes no difference"
    name, _, value = flag[1].partition("=")
    if flag[0] == "--where":
        if name.endswith("!"):
            return f"rows where {quote(name[:-1])} is {quote(value)} do not belong"
        if name.endswith(">"):
            return f"only rows where {quote(name[:-1])} is at least {value} belong"
        return f"only rows where {quote(name)} is {quote(value)} belong"
    column = next(column for table in schema.TABLES for column in table.columns if name in column.forms)
    form, role = column.forms[name], schema.ASSUMED.get(column.stem) or f"the {column.stem.replace('_', ' ')}"
    if form in DATE_ORDERS:
        return f"{quote(value)} is {role}, with the {_FIRST[form[0]]} first"
    return f"{quote(value)} is {role}" + (f", in {units.label(form)}" if form else "")
