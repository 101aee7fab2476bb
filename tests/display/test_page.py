"""What a page says about fits that did not converge."""

from types import SimpleNamespace

import pytest

from fishbook.display import exhibits
from fishbook.inference.checks import Check

CHECKS = [
    Check("R-hat", 1.2, "at most 1.01", False, "The chains disagree. Work harder."),
    Check("bulk ESS", 9, "at least 400", False, "There are too few draws. Work harder."),
    Check("divergences", 0, "none", True, "Tighten the priors."),
]


@pytest.fixture
def shown(monkeypatch):
    outputs = []
    monkeypatch.setattr(exhibits, "show", lambda html, text, **record: outputs.append((html, text, record)))
    return outputs


def failed(name):
    return SimpleNamespace(name=name, checks=CHECKS, converged=False, warnings=[])


def test_advice_is_given_once_and_only_for_failed_checks(shown):
    exhibits.Page().checks(failed("a"))
    assert shown[1][1] == "The model 'a' did not converge. The chains disagree. There are too few draws. Work harder."


def test_many_failures_are_folded_but_all_recorded(shown):
    exhibits.Page().checks(*map(failed, ["<a>", *"bcde"]))
    (table, _, record), (advice, _, _) = shown
    assert table.count("NO") == len(record["convergence"]) == advice.count("<li>") == 5
    assert "5 fits did not converge" in advice
    assert "<a>" not in advice
