"""Simulated studies for `calibration.py`. Each returns its estimates, the truth, and what the three checks found."""

from functools import partial

import numpy as np
import pandas as pd
from studies import field_sheets

from fishbook.mark_recapture import analysis, data, simulate
from fishbook.mark_recapture.captures import Captures, Samples
from fishbook.studies.checks import Finding
from fishbook.studies.mark_recapture import checks

SEASONS = ["2015-05-01", "2015-09-15", "2016-05-01", "2016-09-15", "2017-09-15", "2018-05-01", "2018-09-15"]
WEEKS = pd.date_range("2020-06-01", periods=7, freq="7D").strftime("%Y-%m-%d")


def _analysed(study: Captures | Samples, truth: dict, seed: int, *asked: Finding) -> tuple:
    fit_model = partial(analysis.fit, effort="quick", seed=seed)
    fit = fit_model(study)
    rivals = analysis.fit_variants(study, done=[fit], effort="quick", seed=seed) if asked and not study.closed else []
    return fit.estimates(), truth, [*asked, *checks.findings(study, fit, fit_model, seed, rivals)]


def jolly_seber(rng: np.random.Generator, seed: int) -> tuple:
    """Simulation-based calibration: the truth is drawn from the priors, so coverage must be exact.

    These priors are informative on purpose, and the second check would rightly say so, so no checks are counted.
    """
    shapes, size = {"S": (7, 3), "p": (2, 18), "psi": (4, 6), "rho1": (2, 5)}, 1000
    true = {name: rng.beta(*shape) for name, shape in shapes.items()}
    captures, alive = simulate.study(
        rng.binomial(size, true["psi"]), range(2001, 2013), true["S"], true["p"], true["rho1"], rng.integers(2**31)
    )
    priors = {name: f"Beta{shape}" for name, shape in shapes.items()}
    fit = analysis.fit(captures, augmented_size=size, priors=priors, effort="quick", seed=seed)
    return fit.estimates(), true | {"N[2001]": alive[0], "N[2012]": alive[-1]}, []


def yearly(rng: np.random.Generator, seed: int) -> tuple:
    S, p = rng.uniform(0.5, 0.85), rng.uniform(0.1, 0.4)
    captures, alive = simulate.study(rng.integers(400, 1200), range(2001, 2013), S, p, 0.25, rng.integers(2**31))
    return _analysed(captures, {"S": S, "p": p, "N[2012]": alive[-1]}, seed)


def uneven(rng: np.random.Generator, seed: int) -> tuple:
    """Half are visited in spring and autumn with one visit missed, and half weekly, with a survival to match."""
    dates, gap = (SEASONS, 183) if seed % 2 else (WEEKS, 7)
    S_occasion, p = rng.uniform(0.65, 0.95), rng.uniform(0.15, 0.4)
    S = S_occasion ** (365.25 / gap)
    table, alive = simulate.visits(rng.integers(150, 500), dates, S, p, rng)
    captures, asked = field_sheets.read(data.read, table, field_sheets.of_captures(table, rng))
    truth = {"S": S, "S_occasion": S**captures.median_gap, "p": p, "N[last]": alive[-1]}
    estimates, truth, findings = _analysed(captures, truth, seed, asked)
    return estimates.replace({"term": {f"N[{dates[-1]}]": "N[last]"}}), truth, findings


def closed_tags(rng: np.random.Generator, seed: int) -> tuple:
    N, p = rng.integers(200, 2000), rng.uniform(0.05, 0.3, rng.integers(3, 8))
    return _analysed(simulate.closed_study(N, p, rng), {"N": N, "p[1]": p[0]}, seed)


def closed_sheet(rng: np.random.Generator, seed: int) -> tuple:
    N, days = rng.integers(300, 1500), pd.date_range("2020-06-01", periods=rng.integers(3, 7))
    fish, visit = np.nonzero(rng.random((N, len(days))) < rng.uniform(0.1, 0.3, len(days)))
    table = pd.DataFrame({"fish": fish, "date": days[visit]})
    study, asked = field_sheets.read(data.read, table, field_sheets.of_captures(table, rng))
    return _analysed(study, {"N": N}, seed, asked)


def closed_counts(rng: np.random.Generator, seed: int) -> tuple:
    N, p = rng.integers(500, 3000), rng.uniform(0.1, 0.3, rng.choice([2, 2, 4, 6]))
    return _analysed(simulate.closed_study(N, p, rng).samples(), {"N": N}, seed)


def yearly_questions(rng: np.random.Generator, seed: int) -> tuple:
    """Only the reading, which is quick, so that a rare question can be counted."""
    dates = [f"{year}-06-01" for year in range(2010, 2010 + rng.integers(4, 12))]
    table, _ = simulate.visits(rng.integers(100, 800), dates, rng.uniform(0.5, 0.85), rng.uniform(0.15, 0.6), rng)
    _, asked = field_sheets.read(data.read, table, field_sheets.of_captures(table, rng))
    return pd.DataFrame(columns=["term", "estimate", "lower", "upper"], dtype=float), {}, [asked]


def two_events(selective: bool, rng: np.random.Generator, seed: int) -> tuple:
    """A row per fish. If the gear is `selective`, it catches fish of 300 mm or more three times as well, both times."""
    N = rng.integers(2000, 6000)
    length = rng.integers(200, 400, N)
    chance = rng.uniform(0.08, 0.15) * np.where(selective & (length >= 300), 3, 1)
    marked, examined = rng.random((2, N)) < chance
    fish = pd.DataFrame({"fish": np.where(marked, np.arange(N), np.nan), "length_mm": length})
    table = pd.concat([fish[marked].assign(date="2020-05-20"), fish[examined].assign(date="2020-07-01")])
    extras = field_sheets.of_chance(len(table), rng) | {"Area": rng.integers(1, 6, len(table))}
    study, asked = field_sheets.read(data.read, table, extras, closed=True, strata=[300] if selective else [])
    return _analysed(study, {"N": N}, seed, asked)


def smolt_trap(rng: np.random.Generator, seed: int) -> tuple:
    run, efficiency = rng.integers(1500, 8000, 8), rng.uniform(0.06, 0.2, 8)
    recaught = rng.binomial(250, efficiency)
    weeks = {
        "Week": range(8),
        "marked": 250,
        "recaught": recaught,
        "caught": recaught + rng.binomial(run - 250, efficiency),
    }
    return _analysed(data.read(pd.DataFrame(weeks), strata="Week"), {"N": run.sum()}, seed)


STUDIES = {
    "questions about yearly captures": (yearly_questions, 200),
    "two events": (partial(two_events, False), 200),
    "two events, strata of length": (partial(two_events, True), 200),
    "two events, weeks of a smolt trap": (smolt_trap, 200),
    "Jolly-Seber": (jolly_seber, 100),
    "Jolly-Seber, default priors": (yearly, 100),
    "Jolly-Seber, uneven visits": (uneven, 100),
    "closed, tags": (closed_tags, 400),
    "closed, a field sheet": (closed_sheet, 200),
    "closed, counts": (closed_counts, 400),
}
