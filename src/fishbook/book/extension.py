"""The book's own Sphinx extension, which comes last. It links terms, and mends two things in sphinx-exercise."""

from typing import Any

from fishbook.book import glossary

AFTER_NUMBERING = 900


def setup(sphinx: Any) -> None:
    # sphinx-exercise says how to write its nodes for the one-page builder, and Sphinx then forgets everyone else's.
    sphinx.registry.translation_handlers["singlehtml"] = sphinx.registry.translation_handlers["html"]
    sphinx.connect("env-get-updated", _number_exercises_by_page, AFTER_NUMBERING)
    sphinx.connect("doctree-read", glossary.link_terms)


def _number_exercises_by_page(_: Any, environment: Any) -> list[str]:
    """Each chapter has one page of exercises, and Sphinx would count on through the whole book."""
    for numbers in environment.toc_fignumbers.values():
        if exercises := numbers.get("exercise"):
            numbers["exercise"] = {label: (number,) for number, label in enumerate(exercises, 1)}
    return []
