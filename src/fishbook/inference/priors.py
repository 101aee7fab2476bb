"""Named priors, written as text so that they can be listed in a report and replaced from the command line."""

import functools
import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from fishbook.errors import InputError, suggest

REAL, POSITIVE, PROBABILITY = (-math.inf, math.inf), (0.0, math.inf), (0.0, 1.0)

# Each family's arguments, and the values that it can take (for Uniform, its arguments say).
FAMILIES: dict[str, tuple[tuple[str, ...], tuple[float, float]]] = {
    "Normal": (("mu", "sigma"), REAL),
    "HalfNormal": (("sigma",), POSITIVE),
    "LogNormal": (("mu", "sigma"), POSITIVE),
    "Exponential": (("lam",), POSITIVE),
    "Gamma": (("alpha", "beta"), POSITIVE),
    "Beta": (("alpha", "beta"), PROBABILITY),
    "Uniform": (("lower", "upper"), REAL),
}
_IN_SCIPY: dict[str, Callable[..., Any]] = {
    "Normal": lambda mu, sigma: stats.norm(mu, sigma),
    "HalfNormal": lambda sigma: stats.halfnorm(0, sigma),
    "LogNormal": lambda mu, sigma: stats.lognorm(sigma, scale=np.exp(mu)),
    "Exponential": lambda lam: stats.expon(0, 1 / lam),
    "Gamma": lambda alpha, beta: stats.gamma(alpha, scale=1 / beta),
    "Beta": lambda alpha, beta: stats.beta(alpha, beta),
    "Uniform": lambda lower, upper: stats.uniform(lower, upper - lower),
}
# A posterior presses on a bound if the last of this many bins is at least this share as high as the highest.
BINS, PRESSING = 25, 0.1


@dataclass(frozen=True)
class Prior:
    """One that was found in a model, and is of none of the `FAMILIES`, keeps its PyMC `variable`."""

    text: str
    meaning: str
    domain: tuple[float, float] = REAL
    variable: Any = field(default=None, compare=False, repr=False)

    @property
    def family(self) -> str | None:
        return self.parse()[0] if self.variable is None else None

    @property
    def is_uniform(self) -> bool:
        return self.family == "Uniform"

    def parse(self) -> tuple[str, dict[str, float]]:
        found = re.fullmatch(r"\s*(\w+)\s*\((.*)\)\s*", self.text)
        if not found:
            raise ValueError("Write a family and its arguments, as in 'Beta(8, 2)'.")
        family = next((name for name in FAMILIES if name.casefold() == found[1].casefold()), None)
        if family is None:
            raise ValueError(suggest(found[1], FAMILIES))
        names = FAMILIES[family][0]
        try:
            arguments = dict(zip(names, map(float, found[2].split(",")), strict=True))
        except ValueError:
            raise ValueError(f"Give {family}({', '.join(names)}), with plain numbers.") from None
        for name, value in arguments.items():
            if not math.isfinite(value) or (name not in ("mu", "lower", "upper") and value <= 0):
                raise ValueError(f"Its {name} cannot be {value:g}. Give a positive, finite number.")
        return family, arguments

    @property
    def support(self) -> tuple[float, float]:
        family, arguments = self.parse()
        return (arguments["lower"], arguments["upper"]) if family == "Uniform" else FAMILIES[family][1]

    @property
    def distribution(self) -> Any:
        """The same distribution in SciPy."""
        return _in_scipy(self)

    def check(self) -> None:
        low, high = self.support
        if low >= high:
            raise ValueError("The lower limit must be below the upper.")
        if low < self.domain[0] or high > self.domain[1]:
            fitting = "Beta or Uniform" if self.domain == PROBABILITY else "LogNormal, HalfNormal, Gamma or Uniform"
            raise ValueError(f"The parameter lies between {self.domain[0]:g} and {self.domain[1]:g}. Use {fitting}.")


@functools.cache
def _in_scipy(prior: Prior) -> Any:
    family, arguments = prior.parse()
    return _IN_SCIPY[family](**arguments)


class Priors(dict[str, Prior]):
    def overridden(self, overrides: Mapping[str, str] | None) -> "Priors":
        priors = Priors(self)
        for name, text in (overrides or {}).items():
            if name not in self:
                raise InputError(f"There is no prior called '{name}'. {suggest(name, self)}")
            priors[name] = replace(self[name], text=text)
            try:
                priors[name].check()
            except ValueError as error:
                raise InputError(f"'{text}' cannot be the prior of {name}. {error}") from None
        return priors

    def binding(self, draws: Mapping[str, np.ndarray]) -> list[str]:
        """A warning for each posterior that is cut off by a bound which its prior imposes and nature does not."""
        warnings = []
        for name in (name for name in draws if self[name].is_uniform):
            values = draws[name]
            low, high = self[name].support
            for bound, natural, span, end in (
                (low, self[name].domain[0], (low, values.max()), 0),
                (high, self[name].domain[1], (values.min(), high), -1),
            ):
                if bound != natural:
                    heights = np.histogram(values, BINS, span)[0]
                    if heights[end] > PRESSING * heights.max():
                        warnings.append(
                            f"The posterior of {name} presses on its prior's bound of {bound:g}, so the bound is "
                            "shaping the result. If you do not mean it to, give it a wider prior."
                        )
        return warnings

    def table(self) -> pd.DataFrame:
        rows = [(name, prior.meaning, prior.text) for name, prior in self.items()]
        return pd.DataFrame(rows, columns=["parameter", "meaning", "prior"])
