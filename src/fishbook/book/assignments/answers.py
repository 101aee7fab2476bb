"""Read the file that a student handed in. It is only ever data, and nothing in it is trusted."""

import json
from pathlib import Path

from fishbook.book.assignments.scoring import Answers

FILE = "answers.json"
MOST_BYTES, LARGEST_NUMBER = 200_000, 1e12


class Unreadable(Exception):
    """Its message is the note beside the student's mark."""


def read(folder: Path, student: int, chapter: str) -> Answers:
    path = folder / FILE
    if not path.is_file():
        raise Unreadable(f"No {FILE} was handed in.")
    try:
        if path.stat().st_size > MOST_BYTES:
            raise Unreadable(f"{FILE} is too large to be what the notebook's last cell wrote.")
        given = json.loads(path.read_bytes())
    except (OSError, ValueError, RecursionError):
        given = None
    if not isinstance(given, dict):
        raise Unreadable(f"{FILE} cannot be read. The notebook's last cell will write it again.")
    if (given.get("student"), given.get("chapter")) != (student, chapter):
        raise Unreadable(f"{FILE} names another student or chapter. It may be in the wrong folder.")
    letter, chance, go_ahead = given.get("trouble"), given.get("chance"), given.get("go_ahead")
    answers = Answers(
        basic=_interval(given.get("basic")),
        trouble=letter if letter in ("A", "B", "C") else None,
        mended=_interval(given.get("mended")),
        chance=chance if _is_number(chance) and 0 <= given["chance"] <= 1 else None,
        go_ahead=go_ahead if isinstance(go_ahead, bool) else None,
        evidence=_text(given.get("evidence")),
        advice=_text(given.get("advice")),
    )
    if answers == Answers():
        raise Unreadable(f"{FILE} has no answers in it.")
    return answers


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < LARGEST_NUMBER


def _interval(value: object) -> list[float] | None:
    return sorted(value) if isinstance(value, list) and len(value) == 3 and all(map(_is_number, value)) else None


def _text(value: object) -> str | None:
    if not isinstance(value, str):
        return None
    return " ".join("".join(letter if letter.isprintable() else " " for letter in value).split()) or None
