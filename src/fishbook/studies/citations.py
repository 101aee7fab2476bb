"""References from the book's bibliography, as plain text in the author-year style of fisheries journals."""

from collections.abc import Iterable

from pybtex.database import Entry, Person, parse_file
from pybtex.richtext import Text

from fishbook.paths import BIBLIOGRAPHY


def references(keys: Iterable[str]) -> list[str]:
    entries = parse_file(BIBLIOGRAPHY).entries
    return sorted((_reference(entries[key]) for key in set(keys)), key=str.casefold)


def _reference(entry: Entry) -> str:
    fields = dict(entry.fields)
    source = next(fields[kind] for kind in ("journal", "publisher", "howpublished") if kind in fields)
    if "volume" in fields:
        source += f" {fields['volume']}:{fields['pages']}"
    authors = ", ".join(map(_name, entry.persons["author"]))
    text = " ".join(f"{part.rstrip('.')}." for part in (authors, fields["year"], fields["title"], source))
    link = f"https://doi.org/{fields['doi']}" if "doi" in fields else fields.get("url", "")
    return f"{Text.from_latex(text).render_as('text')} {link}".strip()


def _name(person: Person) -> str:
    family = " ".join(person.prelast_names + person.last_names)
    initials = "".join(f"{name[0]}." for name in person.bibtex_first_names)
    return "et al." if family == "others" else f"{family}, {initials}".rstrip(", ")
