"""Named priors, written as text so that they can be listed in a report and replaced from the command line."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd
import pymc as pm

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


@dataclass(frozen=True)
class Prior:
    text: str
    meaning: str
    domain: tuple[float, float] = REAL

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

    def check(self) -> None:
        low, high = self.support
        if low >= high:
            raise ValueError("The lower limit must be below the upper.")
        if low < self.domain[0] or high > self.domain[1]:
            fitting = "Beta or Uniform" if self.domain == PROBABILITY else "LogNormal, HalfNormal, Gamma or Uniform"
            raise ValueError(f"The parameter lies between {self.domain[0]:g} and {self.domain[1]:g}. Use {fitting}.")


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

    def variable(self, name: str, **options: Any) -> Any:
        """Add the named parameter to the model being built."""
        family, arguments = self[name].parse()
        return getattr(pm, family)(name, **arguments, **options)

    def log_density(self, name: str, value: Any) -> Any:
        """For a parameter that the model derives from others: its prior, to add as a potential."""
        family, arguments = self[name].parse()
        return pm.logp(getattr(pm, family).dist(**arguments), value).sum()

    def table(self) -> pd.DataFrame:
        rows = [(name, prior.meaning, prior.text) for name, prior in self.items()]
        return pd.DataFrame(rows, columns=["parameter", "meaning", "prior"])
