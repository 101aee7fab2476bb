"""Result folders of earlier releases, whose `run.json` has no fingerprints by which to tell an edited notebook."""

from collections.abc import Mapping
from typing import Any

from nbformat import NotebookNode

from fishbook.book import notebooks
from fishbook.studies.recipe import fingerprint

# The study notebook that 650db60 wrote for each chapter, without its cell of settings.
FINGERPRINTS = {
    "1cb40c47a16c07cac4716aa9bccc6f7cb41e86fdbbebb5481ae134f5630841dd",
    "e5288f363ab07359111955d9a14e606ff0571cfa985cdf40ca5dcb613ac0cce2",
    "e0d29c5c9d7a3d187851ca67462a8cc564086441ba23932a03d532df9640b697",
    "475ab24d5793e8079135bb11845baf90c9b7f82d834a774307c1458df21bf6da",
    "aefe44d02021d488fa1b4c8669dc46411aa7a3f462e705bf7c1ecd1eaf19c537",
}


def is_unedited_study(notebook: NotebookNode, recorded: Mapping[str, Any]) -> bool:
    """Whether it is known to be as `run` wrote it, with the `recorded` settings. Any other is kept for the user."""
    settings = notebooks.settings_cell(notebook)
    if (
        settings is None
        or fingerprint([cell for cell in notebook.cells if cell is not settings], tags=False) not in FINGERPRINTS
    ):
        return False
    try:
        values = notebooks.parameters(notebook)
    except SyntaxError:
        return False
    # It had one comment, and then a line for each setting.
    as_written = len(settings.source.splitlines()) == 1 + len(values) and settings.source.count("#") == 1
    return as_written and all(name in recorded and recorded[name] == value for name, value in values.items())
