"""Link each term of the glossary where a page first uses it."""

import functools
import re
from typing import Any

from docutils import nodes
from sphinx import addnodes

from fishbook.paths import ROOT

# These also have everyday meanings, or another meaning in some chapter, so a link could mislead.
NEVER_LINKED = {"basis", "condition", "efficiency", "exhibit", "occasion", "survey"}
_NOT_PROSE = (nodes.reference, nodes.literal, nodes.math, nodes.raw, nodes.table, addnodes.pending_xref)


@functools.cache
def entries() -> list[tuple[str, re.Pattern]]:
    """The first name of each entry, and a pattern for any of its names. Only abbreviations keep their case."""
    text = (ROOT / "chapters" / "glossary.md").read_text(encoding="utf-8")
    found = []
    for lines in re.findall(r"\n\n((?:\w.*\n)+)  ", text):
        names = lines.splitlines()
        forms = [
            re.escape(name).replace(r"\ ", r"\s+").replace("'", "['’]")
            for name in names
            if name.casefold() not in NEVER_LINKED
        ]
        if forms:
            either = "|".join(form if form.isupper() else f"(?i:{form})" for form in forms)
            found.append((names[0], re.compile(rf"(?<![\w-])(?:{either})s?(?![\w-])")))
    return found


def link_terms(sphinx: Any, page: nodes.document) -> None:
    if sphinx.env.docname.endswith(("glossary", "references")):
        return
    for term, pattern in entries():
        texts = (text for paragraph in page.findall(nodes.paragraph) for text in paragraph.findall(nodes.Text))
        for text in texts:
            if (found := pattern.search(text)) and _is_prose(text):
                link = addnodes.pending_xref(
                    "",
                    nodes.inline("", found[0], classes=["xref", "std", "std-term"]),
                    refdomain="std",
                    reftype="term",
                    reftarget=term,
                    refdoc=sphinx.env.docname,
                    refexplicit=True,
                    refwarn=True,
                )
                text.parent.replace(text, [nodes.Text(text[: found.start()]), link, nodes.Text(text[found.end() :])])
                break


def _is_prose(node: nodes.Node) -> bool:
    """Not in a link, code or a table; nor in a card, which is itself a link; nor in a solution, which is folded."""
    while node := node.parent:
        if isinstance(node, _NOT_PROSE) or {"sd-card", "solution"} & set(node["classes"]):
            return False
    return True
