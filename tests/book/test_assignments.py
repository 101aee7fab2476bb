"""Each student's table is their own, the key is sound and secret, and the trouble changes the advice."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from nbformat.v4 import new_code_cell
from scipy import stats

from fishbook.book import notebooks
from fishbook.book.assignments import cases, folders, scoring
from fishbook.book.chapters import chapters
from fishbook.book.execute import Job, execute
from fishbook.book.teaching import write_student_notebooks
from fishbook.errors import InputError

STUDENTS = 8


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    folder = tmp_path_factory.mktemp("course")
    write_student_notebooks(folder, None, STUDENTS, 987654321)
    return folder, pd.read_csv(folder / "instructor" / "key.csv")


@pytest.mark.parametrize("chapter", chapters())
def test_nothing_that_a_student_gets_tells_one_trouble_from_another(course, chapter):
    own = sorted((course[0] / "assignments").glob(f"*/{chapter}"))
    assert {tuple(sorted(path.name for path in each.iterdir())) for each in own} == {
        ("assignment.ipynb", "lessons.py", "simulated.csv")
    }
    tables = [(each / "simulated.csv").read_text() for each in own]
    assert len(set(tables)) == STUDENTS
    assert len({table.partition("\n")[0] for table in tables}) == 1
    [text] = {re.sub(r"[\d,.]+", "", (each / "assignment.ipynb").read_text(encoding="utf-8")) for each in own}
    assert "is simulated" in text
    assert not re.search("fishbook|solution|THRESHOLD|CHAPTER|key", text)


def test_the_seed_is_kept_only_for_the_instructor_and_makes_the_same_tables_again(course, tmp_path):
    for name in ("first", "second"):
        write_student_notebooks(tmp_path / name, "recruitment", 1)
    seed = re.search(r"The seed was (\d+)", (tmp_path / "first/instructor/rubric.md").read_text(encoding="utf-8"))[1]
    holding = [path.name for path in (tmp_path / "first").rglob("*.*") if seed in path.read_text(encoding="utf-8")]
    assert holding == ["rubric.md"]
    write_student_notebooks(tmp_path / "again", "recruitment", 2, int(seed))
    first, second, again = (
        (tmp_path / name / "assignments/01/recruitment/simulated.csv").read_text()
        for name in ("first", "second", "again")
    )
    assert first == again != second


def test_an_earlier_key_is_never_overwritten(course, tmp_path):
    (tmp_path / "instructor").mkdir()
    with pytest.raises(InputError, match="instructor exists"):
        write_student_notebooks(tmp_path, None, 3)
    assert [path.name for path in tmp_path.iterdir()] == ["instructor"]


def test_the_sound_intervals_hold_the_truth(course):
    key = course[1]
    held = key["truth"].between(key["sound_lower"], key["sound_upper"]).sum()
    assert held >= stats.binom.ppf(0.001, len(key), 0.95)


def test_every_trouble_changes_the_advice_and_no_sound_probability_is_a_certainty(course):
    key = course[1]
    assert ((key["basic_chance"] >= 0.9) == (key["advice"] == "do not go ahead")).all()
    assert key["chance_above_threshold"].between(0.01, 0.99).all()
    assert set(key["advice"]) == {"go ahead", "do not go ahead"}
    for row in key.itertuples():
        text = (course[0] / f"assignments/{row.student:02d}/{row.chapter}/assignment.ipynb").read_text(encoding="utf-8")
        assert f" {row.threshold:,g}" in text
        assert f"student={row.student}," in text


def test_following_the_basic_model_earns_only_its_own_marks(course):
    for row in course[1].to_dict("records"):
        basic, chance = [row[f"basic_{end}"] for end in ("lower", "estimate", "upper")], row["basic_chance"]
        scores = scoring.score(scoring.Answers(basic, None, basic, chance, chance >= 0.9), row)
        assert sum(each.marks for each in scores.values()) == scoring.MARKS["Basic model"]


def test_the_posterior_of_a_normal_mean_is_students_t():
    rng = np.random.default_rng(1)
    y = rng.normal(3, 2, (12, 1))
    model = cases.Model([0, 0], lambda theta: cases.normal(y - theta[0], theta[1]), lambda theta: theta[0])
    limits = np.quantile(cases.posterior(cases.climb(model), rng), [0.025, 0.975])
    assert limits == pytest.approx(stats.t.interval(0.95, 11, y.mean(), stats.sem(y[:, 0])), abs=0.1)


def test_the_likelihoods_of_shared_effects_and_of_heavy_tails_are_those_of_scipy():
    errors, sd, among = np.random.default_rng(1).normal(size=(6, 1)), 0.7, 1.3
    covariance = sd**2 * np.eye(6) + among**2 * np.kron(np.eye(2), np.ones((3, 3)))
    expected = stats.multivariate_normal(cov=covariance).logpdf(errors[:, 0])
    assert cases.grouped(errors, 3, np.log(sd), np.log(among)) == pytest.approx(expected)
    assert cases.heavy_tailed(errors, np.log(sd)) == pytest.approx(stats.t.logpdf(errors, 4, scale=sd).sum())


@pytest.mark.solutions
@pytest.mark.parametrize("chapter", chapters())
def test_the_worked_solution_mends_each_trouble_and_earns_full_marks(chapter, tmp_path):
    write_student_notebooks(tmp_path, chapter, 15, 1)
    key = pd.read_csv(tmp_path / "instructor/key.csv").drop_duplicates("trouble")
    assert set(key["trouble"]) == set(folders.module(chapter).TROUBLES)
    solution = notebooks.read(tmp_path / f"instructor/solution-{chapter}.ipynb")
    solution.cells.append(new_code_cell("print(answers.to_json(orient='index'))"))
    for row in key.to_dict("records"):
        job = Job(row["trouble"], solution, {"student": row["student"]}, users_folder=tmp_path / "instructor")
        [(_, executed)] = execute([job], 1, {})
        found = json.loads(executed.cells[-1].outputs[0].text)
        (*basic, _), (*sound, chance) = found["basic"].values(), found["sound"].values()
        scores = scoring.score(scoring.Answers(basic, row["letter"], sound, chance, chance >= 0.9), row)
        assert {part: each.marks for part, each in scores.items()} == scoring.MARKS, (row["trouble"], scores)
