"""Names that earlier releases promised, and that today's code no longer has. Nothing new should use them.

The notebooks that `teach` and `run` wrote import modules that have since moved, or changed their form. Importing one
by its old name gives the module that stands in for it. `tests/released/` holds those notebooks, and runs them.
"""

import importlib
import sys
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

FORMER_PACKAGE = "fishbook.inputs"
STAND_INS = {
    "fishbook.inputs.examples": "fishbook.studies.examples",
    "fishbook.inputs.published": "fishbook.published",
    "fishbook.inputs.text": "fishbook.studies.reading.text",
    "fishbook.display.page": "fishbook.released.pages",
    "fishbook.display.report": "fishbook.released.pages",
    "fishbook.mark_recapture.misfit": "fishbook.studies.mark_recapture.misfit",
    "fishbook.mark_recapture.trust": "fishbook.released.mark_recapture",
    "fishbook.recruitment.answer": "fishbook.released.recruitment",
    "fishbook.recruitment.trust": "fishbook.studies.recruitment.checks",
    "fishbook.stocking.fitted": "fishbook.released.stocking",
    "fishbook.stocking.trust": "fishbook.released.stocking",
    "fishbook.spatial_growth.trust": "fishbook.studies.spatial_growth.checks",
    "fishbook.spatial_growth.wording": "fishbook.released.spatial_growth",
    "fishbook.bioenergetics.trust": "fishbook.released.bioenergetics",
}


class _OldNames(MetaPathFinder, Loader):
    def find_spec(self, name: str, *_: Any, **__: Any) -> ModuleSpec | None:
        if name in STAND_INS or name == FORMER_PACKAGE:
            return ModuleSpec(name, self, is_package=name == FORMER_PACKAGE)
        return None

    def exec_module(self, module: ModuleType) -> None:
        if module.__name__ in STAND_INS:
            names = vars(importlib.import_module(STAND_INS[module.__name__]))
            vars(module).update({name: value for name, value in names.items() if not name.startswith("_")})


def keep_old_names() -> None:
    sys.meta_path.append(_OldNames())
