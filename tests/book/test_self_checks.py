"""Every self-check in the exercises turns down a mistake that a student might well make.

That each accepts its own solution is tested on the stored edition.
"""

import ast
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import optimize

from fishbook.classroom import lessons
from fishbook.paths import ROOT


def scatter_if_old_trout_are_all_one_age():
    rng = np.random.default_rng(1)
    age = rng.integers(1, 9, 300)

    def log_length(years, H, m):
        limit = H / m / 1e-5 ** (1 / 3)
        return np.log(limit + (18 - limit) * np.exp(-m * years / 3))

    observed = log_length(age, 3.2, 0.45) + np.log(rng.lognormal(0, 0.1, 300))
    assumed = np.where(age < 5, age, 6.5)
    return optimize.least_squares(lambda rates: observed - log_length(assumed, *rates), [3, 0.5]).fun.std()


MISTAKES = {
    "history_chance": ("the fish is taken to have died", 0.4 * 0.5 * 0.2 * 0.3),
    "still_alive": ("survival alone, ignoring the two misses", 0.7**2),
    "most_perch": ("Petersen's normal interval", 600 + 1.96 * np.sqrt(200**2 * 60 * 40 / 20**3 * 0.9)),
    "trout": ("the fit with one capture probability", 689),
    "small_spawners": ("only the females", 190_000 / (3.86 * (np.exp(-12.64) * 500**3.203) ** 0.861)),
    "lrp_all_years": ("the true value in the question", 200),
    "lrp_bound": ("the true capacity over the bound", 50 * 200 / 25),
    "peak_stock": ("the prior's median", 1000),
    "most_capacity": ("the fit with normal errors", 27_500),
    "most_in_murky": ("the count over the share resighted", 198 * 60 / 11),
    "lrp_mended": ("the colleague's fit", 154),
    "escapement": ("where the median curve meets the target", 270),
    "chance_below": ("the limit taken as known", 0.02),
    "most_per_ha": ("the answer for 42 cm", 290),
    "new_lake_width": ("the typical lake's interval", 3.6),
    "power": ("the true value in the simulation", 1),
    "within_lower": ("the median, and not the limit", 0.53),
    "too_narrow": ("the ratio of the variances", (0.2**2 + 0.25**2 / 150) / ((0.2**2 + 0.25**2) / 150)),
    "robust_omega": ("the true value in the question", 14),
    "highest_between": ("the mean of the two neighbours", (0.26 - 0.15) / 2),
    "age_two": ("the true value in the question", 22),
    "largest_g": ("the cube is forgotten", 3.2 / 0.45),
    "daily_gain": ("the warming is forgotten", (3.2 * 100 ** (2 / 3) - 0.45 * 100) / 365),
    "tagged_m": ("the true value in the question", 0.45),
    "most_food": ("H over the mean efficiency", 3.2 / 0.65),
    "mended_cv": ("every old fish is called 6.5", scatter_if_old_trout_are_all_one_age()),
}
CHECKS = [
    (call.args[0].value, {keyword.arg: ast.literal_eval(keyword.value) for keyword in call.keywords})
    for script in sorted(ROOT.glob("chapters/*/exercises.py"))
    for call in ast.walk(ast.parse(script.read_text(encoding="utf-8")))
    if isinstance(call, ast.Call) and ast.unparse(call.func) == "lessons.check_answer"
]


def test_every_check_has_a_mistake():
    assert sorted(name for name, _ in CHECKS) == sorted(MISTAKES)


@pytest.mark.parametrize(("name", "accepted"), CHECKS)
def test_the_mistake_is_turned_down(name, accepted, monkeypatch):
    mistake, value = MISTAKES[name]
    said = []
    monkeypatch.setattr(lessons, "get_ipython", lambda: SimpleNamespace(user_ns={name: value}))
    monkeypatch.setattr(lessons, "display", lambda data, **_: said.append(data["text/plain"]))
    lessons.check_answer(name, **accepted)
    assert said[0].startswith("Not yet"), mistake
