"""What a notebook needs in order to run away from the book: its libraries, and the files beside it."""

import re

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell

from fishbook.book import notebooks
from fishbook.paths import PACKAGE, ROOT

REQUIREMENTS = ROOT / "assignments" / "requirements.txt"
HELPERS = PACKAGE / "classroom" / "lessons.py"
_WITH_FISHBOOK = """from importlib.util import find_spec

if not find_spec("fishbook"):
    {remedy}"""
_NO_ADDRESS = 'raise SystemExit("This notebook needs fishbook. The book\'s page on installing says how to get it.")'


def files_beside(notebook: NotebookNode) -> dict[str, str]:
    """The text of each, by its name."""
    code, files = notebooks.code(notebook), {}
    if "import lessons" in code:
        files[HELPERS.name] = HELPERS.read_text(encoding="utf-8")
    for name in re.findall(r'lessons\.table\("([\w-]+)"\)', code):
        # This loads the papers' code, which takes seconds.
        from fishbook.classroom import tables

        files[f"{name}.csv"] = tables.make(name).to_csv(index=False, lineterminator="\n")
    return files


def setup_cells(notebook: NotebookNode, address: str | None) -> list[NotebookNode]:
    """For a notebook that is downloaded alone. The site holds no paper's data, so fishbook must fetch those."""
    if not re.search("(?m)^(from|import) fishbook", notebooks.code(notebook)) and not notebooks.sources(notebook):
        lines = REQUIREMENTS.read_text(encoding="utf-8").splitlines()
        code = _pip([line for line in lines if not line.startswith(("#", "jupyterlab"))])
        if files := files_beside(notebook):
            code = f"from pathlib import Path\n\n{code}"
        for name, text in files.items():
            code += f"\n\nif not Path({name!r}).exists():\n    Path({name!r}).write_text(r'''{text}''', 'utf-8')"
        about = "installs the libraries that this notebook needs" + (
            ", and writes its files beside it" if files else ""
        )
    else:
        code = _WITH_FISHBOOK.format(remedy=_pip([f"git+{address}"]) if address else _NO_ADDRESS)
        about = "installs fishbook, if it is missing" if address else "checks that fishbook is installed"
    text = f"The next cell {about}. If it installs anything, restart the kernel (in Colab, the session) afterwards."
    return [
        new_markdown_cell(text, id="about-install"),
        new_code_cell(code, id="install", metadata={"jupyter": {"source_hidden": True}}),
    ]


def _pip(arguments: list[str]) -> str:
    """`%pip install`, written as plain Python so that `fishbook run --notebook` can parse it."""
    quoted = " ".join(f'"{argument}"' for argument in arguments)
    return f"get_ipython().run_line_magic('pip', 'install --quiet {quoted}')"
