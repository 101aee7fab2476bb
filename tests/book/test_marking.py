"""`fishbook mark`, on what the last cell of an assignment saves, and on whatever else may be handed in."""

import json
import shutil

import pandas as pd
import pytest
from bs4 import BeautifulSoup
from hypothesis import given, settings
from hypothesis import strategies as st

from fishbook.book import notebooks
from fishbook.book.assignments import answers, scoring
from fishbook.book.assignments.marking import mark
from fishbook.book.teaching import write_student_notebooks
from fishbook.classroom import lessons
from fishbook.errors import InputError

FIRST = "assignments/01/recruitment"


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("course")
    write_student_notebooks(folder, "recruitment", 2, 5)
    return folder


@pytest.fixture
def course(written, tmp_path, monkeypatch):
    shutil.copytree(written, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path / FIRST)
    return tmp_path


@pytest.fixture(scope="module")
def key(written):
    return pd.read_csv(written / "instructor/key.csv").iloc[0]


@pytest.fixture(scope="module")
def right(key):
    basic, sound = (key.filter(regex=f"{name}_(est|low|upp)").astype(float).tolist() for name in ("basic", "sound"))
    numbers = {
        "basic": basic,
        "mended": sound,
        "chance": float(key["chance_above_threshold"]),
        "trouble": key["letter"],
    }
    texts = {"evidence": "The residuals.", "advice": "Count again."}
    return {"student": 1, "chapter": "recruitment", "go_ahead": key["advice"] == "go ahead", **numbers, **texts}


def first_mark(course):
    mark(course)
    marks = pd.read_csv(course / "instructor/marks.csv", keep_default_na=False)
    assert list(marks) == ["student", "chapter", "marks", "out_of", "note"]
    assert marks.iloc[1].tolist() == [2, "recruitment", 0, 20, "No answers.json was handed in."]
    return marks.iloc[0]


@pytest.mark.parametrize(
    ("changes", "marks"),
    [
        (lambda right: {}, 20),
        (lambda right: {"trouble": f" {right['trouble'].lower()}"}, 20),
        (lambda right: {"go_ahead": not right["go_ahead"]}, 14),
        (lambda right: {"go_ahead": "False"}, 14),
        (lambda right: {"chance": 100 * right["chance"]}, 12),
        (lambda right: {"mended": right["basic"]}, 10),
        (lambda right: {"mended": [0, right["mended"][0], 1e6]}, 10),
        (lambda right: {"mended": right["basic"], "trouble": min({*"ABC"} - {right["trouble"]})}, 3),
    ],
)
def test_what_a_student_saves_is_marked_by_the_rubric(course, right, changes, marks):
    lessons.hand_in(**right | changes(right))
    assert first_mark(course)["marks"] == marks
    feedback = (course / "instructor/feedback/recruitment/01.txt").read_text(encoding="utf-8")
    assert f"{marks} out of 20" in feedback


def test_a_right_mend_whose_probability_falls_on_the_other_side_is_left_to_a_person(course, right):
    lessons.hand_in(**right | {"chance": 0.89 if right["go_ahead"] else 0.91, "go_ahead": not right["go_ahead"]})
    assert first_mark(course)["note"].startswith("Check this one")


def test_an_untouched_notebook_scores_nothing_learns_nothing_and_loses_no_saved_answers(course, right, key):
    last = notebooks.read(course / FIRST / "assignment.ipynb").cells[-1].source.replace("import lessons", "")
    exec(last, {"lessons": lessons})
    assert first_mark(course)["marks"] == 0
    assert key["trouble"] not in (course / "instructor/feedback/recruitment/01.txt").read_text(encoding="utf-8")
    lessons.hand_in(**right)
    exec(last, {"lessons": lessons})
    assert first_mark(course)["marks"] == 20


@pytest.mark.parametrize(
    ("content", "note"),
    [
        (b"\xff\xfe\x00", "cannot be read"),
        (b"[" * 100_000, "cannot be read"),
        (b"[1, 2]", "cannot be read"),
        (b" " * 300_000, "too large"),
        (b'{"student": 2, "chapter": "recruitment", "trouble": "A"}', "wrong folder"),
        (b'{"student": 1, "chapter": "recruitment", "basic": [NaN, 1, 1e999], "chance": true}', "no answers"),
    ],
    ids=range(6),
)
def test_an_unreadable_answer_scores_nothing_with_a_note(course, content, note):
    (course / FIRST / "answers.json").write_bytes(content)
    row = first_mark(course)
    assert row["marks"] == 0
    assert note in row["note"]


ANYTHING = st.recursive(st.none() | st.booleans() | st.floats() | st.integers() | st.text(), st.lists, max_leaves=4)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    name=st.sampled_from(list(scoring.Answers.__annotations__)),
    value=ANYTHING | st.lists(st.floats(), min_size=3, max_size=3),
)
def test_no_value_in_one_answer_stops_the_marking_of_the_rest(tmp_path_factory, right, key, name, value):
    folder = tmp_path_factory.mktemp("handed-in")
    (folder / "answers.json").write_text(json.dumps(right | {name: value}))
    scores = scoring.score(answers.read(folder, 1, "recruitment"), key)
    assert 7 <= sum(each.marks for each in scores.values()) <= 20


def test_a_students_text_stays_text_and_their_code_is_never_run(course, right):
    text = "=1+1 <script>alert(1)</script> {{ 7 * 7 }} $x$"
    lessons.hand_in(**right | {"advice": text + "\x1b\ud800"})
    (course / FIRST / "lessons.py").write_text("open('ran', 'w')")
    first_mark(course)
    page = BeautifulSoup((course / "instructor/sentences.html").read_text(encoding="utf-8"), "html.parser")
    assert text in page.text
    assert not page.script
    assert not list(course.rglob("ran"))


def test_marking_again_keeps_a_lecturers_changes(course):
    mark(course)
    assert "replaced" not in mark(course)
    (course / "instructor/marks.csv").write_text("mine")
    assert "replaced" in mark(course)
    assert (course / "instructor/earlier/marks-1.csv").read_text() == "mine"


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda key: key.drop(columns="letter"), "from before"),
        (lambda key: key.drop(columns="sound_lower"), "no column 'sound_lower'"),
        (lambda key: key.assign(basic_upper=[1, "many"]), "row 3, column 'basic_upper'"),
        (lambda key: key.assign(chapter="../elsewhere"), "row 2, column 'chapter'"),
    ],
)
def test_a_damaged_key_is_refused_and_nothing_is_written(course, spoil, message):
    path = course / "instructor/key.csv"
    spoil(pd.read_csv(path)).to_csv(path, index=False)
    with pytest.raises(InputError, match=message):
        mark(course)
    assert not (course / "instructor/marks.csv").exists()
