"""The tables of columns and options in the book's page "Use your own data", written from the schemas."""

import pandas as pd

from fishbook.book import notebooks
from fishbook.book.chapters import Chapter, chapters
from fishbook.book.generated import markdown_table
from fishbook.studies.reading.schema import Column, Table

MOST_SYNONYMS = 6


def fragments() -> dict[str, str]:
    """Markdown by file name, for the page to include."""
    found: dict[str, str] = {}
    for name, chapter in chapters().items():
        if chapter.studies:
            found |= {f"{name}/tables.md": _tables(chapter), f"{name}/options.md": _options(chapter)}
    return found


def _also(column: Column) -> str:
    return "" if column.repeats else ", ".join([*column.synonyms, *column.fallbacks][:MOST_SYNONYMS])


def _columns(table: Table) -> str:
    rows = [
        (f"`{column.name}`", "yes" if column.required else "", column.meaning, _also(column))
        for column in table.columns
    ]
    listing = pd.DataFrame(rows, columns=["Column", "Needed", "Meaning", "Also known as"])
    return f"**`{table.name}`**: {table.meaning} The limit is {table.most_rows:,} rows.\n\n{markdown_table(listing)}"


def _tables(chapter: Chapter) -> str:
    return "\n".join(map(_columns, chapter.for_users("schema").TABLES))


def _options(chapter: Chapter) -> str:
    defaults: dict[str, object] = {}
    for script in chapter.studies.values():
        defaults = notebooks.parameters(notebooks.from_script(script)) | defaults
    rows = [
        (f"`{name}`", "" if defaults[name] in (None, []) else f"`{defaults[name]}`", option.meaning)
        for name, option in chapter.for_users("schema").OPTIONS.items()
    ]
    priors = ", ".join(f"`{name}`" for name in getattr(chapter.module("model"), "PRIORS", ()))
    table = markdown_table(pd.DataFrame(rows, columns=["Option for `-p`", "Default", "Meaning"]))
    return f"{table}\nPriors: {priors}.\n" if priors else table
