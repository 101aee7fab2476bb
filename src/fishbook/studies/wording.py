"""Sentences that depend on the data. They are Jinja macros, in a template beside the module that says them."""

import math
import re
from pathlib import Path
from typing import Any

import jinja2

from fishbook.display.tables import number
from fishbook.studies.reading.text import counted, some

FOLDER = Path(__file__).resolve().parent


def in_a_list(items: Any) -> str:
    """'a, b and c'."""
    *others, last = [str(item) for item in items] or [""]
    return f"{', '.join(others)} and {last}" if others else last


# The result is plain text, which is escaped where it is shown.
_TEMPLATES = jinja2.Environment(loader=jinja2.FileSystemLoader(FOLDER), undefined=jinja2.StrictUndefined)
_TEMPLATES.filters |= {
    "counted": counted,
    "listed": in_a_list,
    "some": lambda items: some(list(items)),
    "number": number,
    "about": lambda value: number(float(f"{value:.2g}"), 2),
    "commas": "{:,.0f}".format,
    "percent": "{:.0%}".format,
    "plain": "{:g}".format,
}
_TEMPLATES.tests["infinite"] = math.isinf


def _template(module: Path) -> jinja2.Template:
    return _TEMPLATES.get_template(module.resolve().with_suffix(".jinja").relative_to(FOLDER).as_posix())


def has_macro(module: Path, macro: str) -> bool:
    return module.with_suffix(".jinja").is_file() and hasattr(_template(module).module, macro)


def words(module: Path, macro: str, /, **values: Any) -> str:
    """What a macro says, as one paragraph. Its template has the name of the `module`."""
    text = " ".join(getattr(_template(module).make_module(values), macro)().split())
    # A template may then put a clause on a line of its own.
    return re.sub(r" (?=[,.;:](?: |$))", "", text)
