"""Turn the book's markup into what plain Jupyter can show."""

import copy
import itertools
import re

from nbformat import NotebookNode

_PLAIN = (
    (r"```\{exercise\} (.*)\n:label:.*\n((?s:.*?))```", r"## Exercise: \1\n\2"),
    (r"```\{solution-start\}(?s:.*?)```", "**Solution**"),
    (r"```\{solution-end\}\n```", ""),
    (r"```\{warning\}\n((?s:.*?))```", r"**Warning.** \1"),
    (r"(?m)^\([\w-]+\)=\n", ""),
    (r"\{(?:doc|ref|term)\}`([^`<]*?)(?:\s<[^`]*)?`", r"\1"),
)


def plain(notebook: NotebookNode) -> NotebookNode:
    changed, numbers = copy.deepcopy(notebook), itertools.count(1)
    for cell in changed.cells:
        if cell.cell_type == "markdown":
            for markup, replacement in _PLAIN:
                cell.source = re.sub(markup, replacement, cell.source)
            cell.source = re.sub("## Exercise:", lambda _: f"## Exercise {next(numbers)}:", cell.source)
    return changed
