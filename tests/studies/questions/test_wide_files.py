"""Agencies' wide files: `--use`, guesses that are not made, and work that is bounded."""

import numpy as np
import pandas as pd
import pytest

from fishbook.book.chapters import chapter_named
from fishbook.errors import InputError
from fishbook.mark_recapture import closed
from fishbook.mark_recapture import data as mark_recapture
from fishbook.recruitment import data as recruitment
from fishbook.spatial_growth import analysis
from fishbook.spatial_growth import data as growth
from fishbook.studies import groups, rules, side_by_side
from fishbook.studies.mark_recapture import checks
from fishbook.studies.mark_recapture.report import OpenReport
from fishbook.studies.questions import advice
from fishbook.studies.reading.files import open_grids
from fishbook.studies.request import Request
from tests.studies.questions.test_assumptions import BROODS, CAPTURES, frames
from tests.studies.reading.test_layouts import aged, save
from tests.studies.test_groups import asked

FISH = aged(np.random.default_rng(1))
STEADY = np.arange(25) + 900


def widened(table, columns=30):
    rng = np.random.default_rng(1)
    return table.assign(**{f"Fact {number}": rng.normal(50, 9, len(table)).round(1) for number in range(columns)})


def test_with_use_no_other_column_is_read_or_asked_about(desk, tmp_path):
    table = FISH.assign(Species=["pike", "perch"] * 200, Age="unread", Warmth=FISH["Pond ID"] ** 2, Zone="A")
    path = save(tmp_path, None, table, clutter=False)
    flags = ["--use", "pond id", "--use", "TL_mm", "--column", "age=Final age", "--where", "Zone=A"]
    [fish] = desk.unasked("spatial-growth", path, *flags, "-p", "covariates", "Warmth")
    assert (len(fish.age), list(fish.covariates)) == (400, ["Warmth"])
    assert "did not read 'Species', 'Age'" in " ".join(fish.reading.sheets["fish"].notes)
    assert len(growth.read(table, use=["Final age", "TL_mm"]).lakes) == 1
    assert "Did you mean 'TL_mm'" in desk.check("spatial-growth", path, "--use", "TL_m")


def test_on_a_wide_file_a_refusal_suggests_use_first_and_its_template_works(desk, tmp_path):
    path = save(tmp_path, None, widened(FISH.rename(columns={"TL_mm": "Q"})), clutter=False)
    refusal = desk.check("spatial-growth", path)
    assert "\nfishbook " not in refusal
    assert "--column length=____ --use 'Pond ID' --use 'Final age' --use ____" in refusal.replace('"', "'")
    flags = ["--column", "length=Q", "--use", "Pond ID", "--use", "Final age"]
    assert desk.commands("spatial-growth", path, *flags)[0][-2:] == ["--column", "length_mm=Q"]


@pytest.mark.parametrize("header", ["Weight", "Paino"])
def test_a_rounded_mass_that_is_often_blank_is_not_the_fishs_identity(desk, tmp_path, header):
    fish = pd.concat([aged(np.random.default_rng(seed)) for seed in range(4)], ignore_index=True)
    mass = (fish["TL_mm"] ** 3 / 1e5).round(-1).where(fish.index % 3 > 0)
    desk.unasked("spatial-growth", save(tmp_path, None, fish.assign(**{header: mass}), clutter=False))


@pytest.mark.parametrize("header", ["Weight", "Girth (mm)"])
def test_a_measurement_is_never_offered_as_the_tag(desk, tmp_path, header):
    table = CAPTURES.rename(columns={"PIT code": header})
    assert "\nfishbook " not in desk.check("mark-recapture", save(tmp_path, None, table, clutter=False))


def quarterly():
    rng = np.random.default_rng(1)
    fish, visit = np.nonzero(rng.random((200, 8)) < 0.4)
    dates = pd.date_range("2015-02-10", periods=8, freq="91D")[visit]
    return pd.DataFrame(
        {"tag": fish, "obsDay": dates.strftime("%Y-%m-%d"), "year": dates.year, "season": visit % 4 + 1}
    )


def test_a_true_date_is_not_left_unused_beside_its_parts(desk, tmp_path):
    for table in (quarterly(), quarterly().drop(columns="season")):
        [captures] = desk.readings("mark-recapture", save(tmp_path, None, table, clutter=False))
        assert captures.occasions.gaps == pytest.approx([91 / 365.25] * 7)
    assert mark_recapture.read(quarterly().drop(columns="obsDay")).occasions.yearly


def visits(days):
    """Fish are tagged on the first day only, out of 2,000."""
    caught = np.random.default_rng(1).random((days, 2000)) < 0.2
    day, fish = np.nonzero(caught)
    return pd.DataFrame(
        {"Date": [f"2024-06-0{each + 1}" for each in day], "Tag": np.where(caught[0, fish], fish, np.nan)}
    )


def test_fish_that_were_examined_on_several_days_all_count_and_none_becomes_marked():
    table = visits(4)
    study = mark_recapture.read(table)
    marked = (table["Date"] == "2024-06-01").sum()
    assert (study.caught.sum(), study.marked.tolist()) == (len(table), [0, marked, marked, marked])
    lower, upper = closed.quantiles(*closed.posterior(study), [0.025, 0.975])
    assert lower < 2000 < upper
    assert all(each.passed for each in checks.findings(study, closed.fit(study)))


@pytest.mark.parametrize("shuffled", [False, True])
def test_a_number_that_starts_again_each_day_is_not_taken_for_the_tag(desk, tmp_path, shuffled):
    table = visits(2)
    table.insert(0, "Fish", table.groupby("Date").cumcount() + 1)
    path = save(tmp_path, None, table.sample(frac=1, random_state=1) if shuffled else table, clutter=False)
    [study] = desk.readings("mark-recapture", path)
    assert study.recaptures == table["Tag"].dropna().duplicated().sum()


def test_letters_that_textbooks_use_differently_get_a_template_and_no_guess(desk, tmp_path):
    table = pd.DataFrame({"n": [200, 210, 190], "m": [None, 20, 35], "R": [200, 210, None]})
    refusal = desk.check("mark-recapture", path := save(tmp_path, None, table, clutter=False))
    assert ("is blank" in refusal, "\nfishbook " in refusal) == (False, False)
    assert "--column caught=____ --column recaught=____ --column marked=____" in refusal
    flags = ["--column", "caught=n", "--column", "recaught=m", "--column", "marked=R"]
    assert desk.unasked("mark-recapture", path, *flags)[0].marked.tolist() == [0, 200, 390]


@pytest.mark.parametrize("header", ["Period", "Time period", "Hour"])
def test_no_word_in_a_header_switches_a_question_off(desk, tmp_path, header):
    table = pd.concat([BROODS.assign(**{header: "early"}), BROODS.assign(**{header: "late"}, Recruits=STEADY)])
    assert desk.commands("recruitment", save(tmp_path, None, table, clutter=False))[0] == ["--by", header]


def test_no_rule_changes_the_sheet_that_it_is_shown(monkeypatch):
    apply, shown = rules.apply, []

    def watched(sheet, *stage):
        frame, unused = sheet.frame.copy(), list(sheet.unused)
        apply(sheet, *stage)
        shown.append(sheet.frame.equals(frame) and sheet.unused == unused)

    monkeypatch.setattr(rules, "apply", watched)
    mark_recapture.read(widened(CAPTURES, 2).assign(Crew="AB"))
    growth.read(widened(FISH, 2))
    assert shown == [True] * 3


def test_the_readings_of_a_file_are_counted_and_few(desk, tmp_path, monkeypatch):
    read, readings = groups._read, []
    monkeypatch.setattr(groups, "_read", lambda *arguments: readings.append(1) or read(*arguments))
    rivers = pd.concat([BROODS.assign(River=f"R{number}", Recruits=STEADY + number) for number in range(45)])
    refusal = desk.check("recruitment", save(tmp_path, None, rivers, clutter=False))
    assert "of 45 groups" in refusal
    assert len(readings) <= 2 * advice.MOST_TRIALS


def test_a_table_beyond_its_limit_is_refused():
    with pytest.raises(InputError, match="20,000 rows, and the limit for the table 'stock_recruit' is 3,000"):
        recruitment.read(pd.concat([BROODS.drop(columns="Year")] * 800))


def test_another_reading_is_offered_only_if_it_works(tmp_path):
    request = asked(tmp_path, visits(2))
    request = Request("check", chapter_named("mark-recapture"), request.data)
    grids = open_grids(request.data)
    found = advice.read_or_advise(request, grids)
    assert found[0].tables.reading.sheets["captures"].offers
    assert advice.offers(request, found, grids) == {}


@pytest.mark.parametrize(
    "setting", [{"where": ["year"]}, {"where": "year>=2000"}, {"columns": ["stock"]}, {"use": [1]}]
)
def test_a_setting_in_another_form_is_explained(setting):
    with pytest.raises(InputError, match="Give it in this form"):
        recruitment.read(BROODS, **setting)


def test_tags_that_are_one_number_stay_apart_in_a_rebuilt_table(saved):
    table = OpenReport(saved("Tag,Year\n12.1,2001\n12.10,2001\n12.1,2002\n")).open_table()
    assert frames(mark_recapture.read(table.reset_index(drop=True)))["fish"].nunique() == 2


def test_dollar_signs_in_a_header_are_not_tex():
    row = {"quantity": "Stock (US$ #fish per $)", "group": "A", "estimate": 2, "lower": 1, "upper": 3, "checks": ""}
    figure = side_by_side.figure(pd.DataFrame([row]), ["A"], False)
    figure.draw_without_rendering()
    assert figure.axes[0].get_xlabel() == row["quantity"]


def test_old_fish_of_lakes_that_differ_widely_are_fitted():
    rng = np.random.default_rng(1)
    lake, age = np.repeat(range(14), 120), rng.integers(10, 36, 1680)
    linf = 600 * rng.lognormal(0, 0.2, 14)
    length = linf[lake] * -np.expm1(-0.14 * (age + 1)) * rng.lognormal(0, 0.09, 1680)
    fit = analysis.best(analysis.fit_allowed(growth.read(pd.DataFrame({"lake": lake, "age": age, "TL_mm": length}))))
    assert fit.converged
    assert fit.estimates().set_index("term").loc["linf", "estimate"] == pytest.approx(
        np.exp(np.log(linf).mean()) / 10, rel=0.05
    )


def test_a_column_that_the_user_expects_to_be_used_is_not_passed_over_in_silence():
    table = FISH.assign(Age=FISH["Final age"], Status="S")
    assert "Took 'Age' for the age, and not 'Final age'" in growth.read(table).reading.all_warnings[0]
    assert "'Status' was searched" in growth.read(table, use=["Age", "TL_mm", "Status"]).reading.all_warnings[0]


def test_the_days_of_a_marking_event_are_one_visit_and_a_legend_is_not_the_table(desk, tmp_path):
    table = visits(2).assign(Phase=lambda rows: np.where(rows["Date"] == "2024-06-01", "Mark", "Recap"))
    table["Date"] = [f"2024-06-0{1 + row % 3 + 5 * (phase == 'Recap')}" for row, phase in table["Phase"].items()]
    legend = pd.DataFrame({"Code": ["N", "R", "Y", "U"], "Meaning": ["new", "recap", "y", "n"]})
    [study] = desk.readings("mark-recapture", save(tmp_path, np.random.default_rng(1), [legend, table], False))
    assert study.samples().caught.tolist() == table.groupby("Phase").size().tolist()


def test_where_several_columns_are_unknown_their_values_alone_make_no_offer(desk, tmp_path):
    rng = np.random.default_rng(1)
    table = pd.DataFrame({"Year": range(1990, 2010)}).assign(
        Laicher=rng.integers(100, 9000, 20), Nachwuchs=rng.integers(100, 9000, 20)
    )
    refusal = desk.check("recruitment", save(tmp_path, None, table, clutter=False))
    assert "\nfishbook " not in refusal
    assert "Template: " in refusal
