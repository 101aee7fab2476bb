"""`fishbook mark`: a class's marks, each student's feedback, and one page of the sentences that need a person."""

import itertools
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd

from fishbook.book.assignments import answers, scoring
from fishbook.book.chapters import chapters
from fishbook.errors import InputError
from fishbook.paths import write_text

OUT_OF = sum(scoring.MARKS.values())
_ENDS = [f"{model}_{end}" for model in ("basic", "sound") for end in ("lower", "estimate", "upper")]
_NUMBERS, _WORDS = ["student", "chance_above_threshold", *_ENDS], ["chapter", "letter", "trouble", "mend", "advice"]


def mark(folder: Path) -> str:
    instructor, marks, written = folder / "instructor", [], []
    for key in _read_key(instructor / "key.csv"):
        student, chapter = int(key["student"]), key["chapter"]
        try:
            given = answers.read(folder / "assignments" / f"{student:02d}" / chapter, student, chapter)
        except answers.Unreadable as fault:
            total, note, lines = 0, str(fault), [str(fault)]
        else:
            scores = scoring.score(given, key)
            total, note = sum(each.marks for each in scores.values()), _note(scores)
            lines = [f"{part}: {own.marks} of {scoring.MARKS[part]}. {own.reason}" for part, own in scores.items()]
            written.append({"student": student, "key": key, "given": given, "total": total, "note": note})
        marks.append((student, chapter, total, OUT_OF, note))
        feedback = "\n\n".join([f"Student {student}, {chapter}: {total} out of {OUT_OF}", *lines]) + "\n"
        _write_keeping_the_old(instructor, Path("feedback", chapter, f"{student:02d}.txt"), feedback)

    table = pd.DataFrame(marks, columns=["student", "chapter", "marks", "out_of", "note"])
    _write_keeping_the_old(instructor, Path("marks.csv"), table.to_csv(index=False, lineterminator="\n"))
    page = jinja2.Template(Path(__file__).with_suffix(".html").read_text(encoding="utf-8"), autoescape=True)
    write_text(instructor / "sentences.html", page.render(written=written, out_of=OUT_OF))
    earlier = instructor / "earlier"
    return (
        f"Marked {len(written)} of {len(marks)} assignments. Any others were missing or unreadable, and score 0.\n"
        f"The marks are in {instructor / 'marks.csv'}, and each student's feedback is in {instructor / 'feedback'}.\n"
        f"Read their sentences in {instructor / 'sentences.html'}."
        + (f"\nMarks and feedback that were replaced are in {earlier}." if earlier.exists() else "")
    )


def _note(scores: dict[str, scoring.Score]) -> str:
    if any(own.for_a_person for own in scores.values()):
        return "Check this one: the mended estimate is right, but its probability led to the opposite advice."
    lost = [part.lower() for part, own in scores.items() if own.marks < scoring.MARKS[part]]
    return f"Lost marks on: {', '.join(lost)}." if lost else ""


def _read_key(path: Path) -> list[dict[str, Any]]:
    if not path.is_file():
        raise InputError(f"{path} does not exist. Give the folder that `fishbook teach DIR --assignments N` wrote.")
    remedy = "Put back the file as `teach` wrote it. The command in rubric.md makes it again, in a new folder."
    try:
        key = pd.read_csv(path, dtype=str)
    except ValueError:
        raise InputError(f"{path} cannot be read as a table. {remedy}") from None
    if "trouble" in key and "letter" not in key:
        raise InputError(f"{path} is from before students' notebooks saved their answers. Mark by its rubric.md.")
    for name in (*_NUMBERS, *_WORDS):
        if name not in key:
            raise InputError(f"{path} has no column '{name}'. {remedy}")
        if name in _NUMBERS:
            key[name] = pd.to_numeric(key[name], errors="coerce")
        if (wrong := ~key[name].isin(chapters()) if name == "chapter" else key[name].isna()).any():
            raise InputError(f"{path}, row {wrong.idxmax() + 2}, column '{name}': is blank or wrong. {remedy}")
    return key.to_dict("records")


def _write_keeping_the_old(instructor: Path, name: Path, text: str) -> None:
    """A lecturer may have changed a mark or added a comment, so whatever would be replaced is moved aside."""
    path = instructor / name
    if path.exists() and path.read_bytes() != text.encode():
        places = (instructor / "earlier" / name.with_stem(f"{name.stem}-{number}") for number in itertools.count(1))
        kept = next(place for place in places if not place.exists())
        kept.parent.mkdir(parents=True, exist_ok=True)
        path.rename(kept)
    write_text(path, text)
