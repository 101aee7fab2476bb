from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from fishbook.classroom import comparison, lessons
from fishbook.display.lessons import surprises
from fishbook.studies.citations import references


@pytest.fixture
def shown(monkeypatch):
    outputs = []
    monkeypatch.setattr(comparison, "show", lambda html, text, **record: outputs.append((text, record)))
    monkeypatch.setattr(
        lessons, "display", lambda data, raw, metadata: outputs.append((data["text/plain"], metadata["fishbook"]))
    )
    return outputs


@pytest.mark.parametrize(
    ("answer", "start"),
    [
        (None, "Not answered"),
        (np.array([104.0]), "Right"),
        (106, "Not yet: N is 106, which is too high"),
        (0, "Not yet: N is 0, which is too low"),
        (np.full(5, 100), "N should be a single number"),
        (np.nan, "N should be a single number"),
        ("many", "N should be a single number"),
    ],
)
def test_a_self_check_says_what_is_wrong_and_never_stops_the_notebook(monkeypatch, shown, answer, start):
    monkeypatch.setattr(lessons, "get_ipython", lambda: SimpleNamespace(user_ns={"N": answer}))
    lessons.check_answer("N", about=100, within=5)
    [(text, record)] = shown
    assert text.startswith(start)
    assert record["self_check"]["right"] == (start == "Right")


def test_a_shifted_and_wider_posterior_shows_as_such(shown):
    package = pd.DataFrame([{"term": "S", "estimate": 10, "lower": 10 - 3.92, "upper": 10 + 3.92}])
    comparison.beside({"S": np.random.default_rng(1).normal(11, 3, (4, 50_000))}, package)
    [row] = shown[0][1]["beside"]
    assert (row["gap"], row["ratio"]) == pytest.approx((0.5, 1.5), abs=0.02)


def test_references_are_plain_text_in_order():
    assert references(["seber1965", "kery2012", "seber1965"]) == [
        "Kéry, M., Schaub, M. 2012. Bayesian population analysis using WinBUGS: a hierarchical perspective. "
        "Academic Press.",
        "Seber, G.A.F. 1965. A note on the multiple-recapture census. Biometrika 52:249–259.",
    ]


def test_a_surprise_is_in_standard_deviations_of_the_made_up_statistic():
    made_up = np.random.default_rng(1).normal(0, 1, (4000, 25))
    found = surprises(lambda values: {"mean": values.mean()}, np.full(25, -0.6), made_up)
    assert found["mean"] == pytest.approx(-0.6 * np.sqrt(25), abs=0.15)
