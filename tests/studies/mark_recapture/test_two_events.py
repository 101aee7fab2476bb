"""Petersen studies, from a row per fish or per stratum."""

import numpy as np
import pandas as pd
import pytest

from fishbook.errors import InputError
from fishbook.mark_recapture import analysis, closed
from fishbook.mark_recapture.data import read
from fishbook.studies.mark_recapture import checks
from tests.studies.reading.test_layouts import save

N = 4000


def events(first=1.0, second=1.0, seed=1):
    """Fish of 300 mm or more are so many times as easy to catch in each event."""
    rng = np.random.default_rng(seed)
    fish = pd.DataFrame({"Tag": np.arange(N) + 1.0, "Length": rng.integers(200, 400, N)})
    marked, examined = (rng.random(N) < 0.15 * np.where(fish["Length"] >= 300, each, 1) for each in (first, second))
    return fish[marked], fish.assign(Tag=fish["Tag"].where(marked))[examined]


def dated(marked, examined):
    return pd.concat([marked.assign(Date="2020-05-20"), examined.assign(Date="2020-07-01")])


def in_words(marked, examined):
    return pd.concat([examined.fillna("-").assign(Event="second"), marked.assign(Event="first")])


def flagged(marked, examined):
    table = dated(marked.assign(Recap="N"), examined.assign(Recap=np.where(examined["Tag"].notna(), "Y", "")))
    return table.drop(columns="Tag")


def a_file_each(marked, examined):
    return {
        name: rows.rename(columns={"Tag": f"{name} tag"}).assign(**{"Fish #": np.arange(len(rows)) + 1})
        for name, rows in (("mark", marked), ("recap", examined))
    }


@pytest.mark.parametrize("layout", [dated, in_words, flagged, a_file_each])
def test_the_first_command_gives_the_three_counts(desk, tmp_path, layout):
    marked, examined = events()
    tables = layout(marked, examined)
    for name, table in (tables if isinstance(tables, dict) else {"fish": tables}).items():
        table.to_csv(tmp_path / f"{name}.csv", index=False)
    samples = desk.readings("mark-recapture", tmp_path)[0].samples()
    assert (samples.marked[1], samples.caught[1], samples.recaptures) == (
        len(marked),
        len(examined),
        examined["Tag"].count(),
    )


def test_fish_too_small_to_have_been_marked_are_asked_about(desk, tmp_path):
    marked, examined = events()
    path = save(
        tmp_path,
        None,
        dated(marked[marked["Length"] >= 250], examined[examined["Tag"].isna() | (examined["Length"] >= 250)]),
        False,
    )
    assert desk.commands("mark-recapture", path)[0] == ["-p", "closed", "true", "--where", "Length>=250"]


@pytest.mark.parametrize(("first", "second", "biased"), [(1, 1, False), (4, 1, False), (1, 4, False), (4, 4, True)])
def test_only_selection_in_both_events_fails_the_check(first, second, biased):
    study = read(dated(*events(first, second)), closed=True)
    follows = checks.findings(study, analysis.fit(study))[0]
    assert (follows.tested, follows.passed) == (True, not biased)
    assert ("-p strata" in follows.text) == biased


def test_strata_remove_the_bias_and_agree_with_chapmans_formula():
    marked, examined = events(4, 4)
    assert np.quantile(analysis.fit(read(dated(marked, examined), closed=True)).draws("N"), 0.975) < 0.9 * N
    study = read(dated(marked, examined), strata=[300])
    estimates = analysis.fit(study).estimates().set_index("term")
    assert estimates.loc["N", "lower"] < N < estimates.loc["N", "upper"]
    for name, side in (("under 300", False), ("300 and over", True)):
        ours, theirs = (rows[(rows["Length"] >= 300) == side] for rows in (marked, examined))
        chapman = (len(ours) + 1) * (len(theirs) + 1) / (theirs["Tag"].count() + 1) - 1
        assert estimates.loc[f"N_stratum[{name}]", "estimate"] == pytest.approx(chapman, rel=0.02)
    assert closed.classical(study)["estimate"].item() == pytest.approx(estimates.loc["N", "estimate"], rel=0.02)


def test_weeks_of_a_trap_are_added_and_a_thin_one_is_named(desk, tmp_path):
    weeks = pd.DataFrame(
        {"Week": [14, 15, 16], "Catch": [400, 900, 50], "Marked": [200, 300, 30], "Recaps": [20, 45, 3]}
    )
    [study] = desk.readings("mark-recapture", save(tmp_path, None, weeks, clutter=False))
    fit = analysis.fit(study)
    assert np.median(fit.draws("N")) == pytest.approx(4000 + 6000 + 500, rel=0.05)
    assert "stratum '16' (3)" in checks.findings(study, fit)[1].text
    with pytest.raises(InputError, match="stratum '16' there are no recaptures"):
        read(weeks.assign(Recaps=[20, 45, 0]), strata="Week")


def test_a_chance_of_capture_that_no_gear_has_fails_the_second_check():
    study = read(pd.DataFrame({"caught": [100, 101], "recaught": [0, 99]}))
    assert "hardly any gear" in checks.findings(study, analysis.fit(study))[1].text
