"""The planner as a piece of a web page, which needs no server or network."""

from dataclasses import asdict
from pathlib import Path

import jinja2

from fishbook.stocking.planner import CATCHABLE, CLIMATES, CREDIBLE, NOTES, RANGE_NAMES, TROPHY, Growth


def html() -> str:
    template = jinja2.Template(Path(__file__).with_suffix(".html").read_text(encoding="utf-8"), autoescape=True)
    return template.render(
        growth=asdict(Growth.published()),
        range_names=RANGE_NAMES,
        notes=NOTES,
        trophy=TROPHY,
        catchable=CATCHABLE,
        credible=CREDIBLE,
        climates=CLIMATES,
    )
