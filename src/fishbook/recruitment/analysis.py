"""The chain of analyses. Each link is computed when it is first asked for, from the links before it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from fishbook.caching import kept
from fishbook.errors import InputError
from fishbook.inference.blocks import differs
from fishbook.inference.estimates import Estimates
from fishbook.inference.fit import Fit
from fishbook.inference.introspection import evaluate, part_of, priors_in
from fishbook.inference.priors import Priors
from fishbook.inference.sampling import Sampler
from fishbook.inference.summary import interval
from fishbook.options import EFFORT, SEED, checked
from fishbook.recruitment import curves, eggs, lengths, model, snorkel
from fishbook.recruitment.likelihood import Broods
from fishbook.recruitment.priors import FOR_ANY_CREW, PRIORS, TERMS, scaled_to
from fishbook.recruitment.study import Study

EGG_DRAWS = 4000
# A difference in AIC. Below it, the data are not taken to favour either curve.
CLEAR_LEAD = 4
# Runs of years are allowed for unasked if there are this many broods, and it lowers the AIC by this much.
FEWEST_FOR_AR1, LEAD_FOR_AR1 = 15, 2
# With more sites than this, the worst of their R-hats needs longer chains.
MANY_SITES = 150
DERIVED = ("K", "lrp", "Rmax", "pFailure", "eSurvival", "total")
UNITS = {"total": "fish", "a": "recruits per unit of stock", "b": "per unit of stock"}
UNITS |= dict.fromkeys(["K", "Rmax"], "recruits") | dict.fromkeys(["lrp", "Smax", "Smsy", "Smsy_mean"], "stock")


@checked({"seed": SEED} | EFFORT)
def fit(
    study: Study,
    *,
    priors: Mapping[str, str] | None = None,
    effort: str = "standard",
    seed: int = 1,
    curve_model: Callable[..., Any] = model.stock_recruit,
    count_model: Callable[..., Any] = model.abundance,
) -> "Chain":
    """The chain for a study. The last two build the `pm.Model` of a stage, as the study notebooks' functions do.

    Ask it for a stage, such as `.abundance(1)` or `.curve`, or for all of them with `.estimates()`. `.curve` is the one
    that gives the answer, and `.stock_recruitment` is always Beverton-Holt.
    """
    return Chain(study, priors, effort, seed, curve_model, count_model)


def paired(stock: pd.Series, totals: pd.DataFrame) -> pd.DataFrame:
    """Each year's stock beside the following year's total."""
    later = totals.set_axis(totals.index - 1).rename(columns={"estimate": "recruits", "sd_log": "sd_log_recruits"})
    return later.drop(columns="sd").join(stock.rename("stock"), how="inner").rename_axis("year").reset_index()


class Chain(Estimates):
    units = UNITS

    def __init__(
        self,
        study: Study,
        priors: Mapping[str, str] | None,
        effort: str,
        seed: int,
        curve_model: Callable[..., Any] = model.stock_recruit,
        count_model: Callable[..., Any] = model.abundance,
    ) -> None:
        self.curve_model, self.count_model = curve_model, count_model
        self.study, self.tables, self.effort, self.seed = study, study.tables, effort, seed
        self.published = study.method == "published"
        self.overrides = dict(priors or {})
        self.priors = PRIORS.overridden(({} if self.published else FOR_ANY_CREW) | self.overrides)
        self._abundance: dict[int, Fit] = {}
        self._fits: dict[str, Fit] = {}
        if self.published and differs(curve_model, model.stock_recruit):
            raise InputError("The published method has a curve of its own. To fit yours, set method to 'general'.")
        self._broods_left_out: list[int] = []

    def has(self, stage: str) -> bool:
        return stage not in self.study.skipped()

    def fits(self) -> list[Fit]:
        """Every model that the tables allow."""
        stages = {"condition": "condition", "fecundity": "fecundity", "stock_recruitment": "stock-recruitment"}
        stages |= {"ricker": "stock-recruitment", "survival": "survival"}
        return [
            *map(self.abundance, self.study.ages),
            *(getattr(self, name) for name, stage in stages.items() if self.has(stage)),
            *(self.both_curves if self.has("stock-recruitment") and self.ar1 else ()),
        ]

    def estimates(self) -> pd.DataFrame:
        """A row per term of every model that the tables allow."""
        return pd.concat([each.estimates() for each in self.fits()], ignore_index=True)

    @cached_property
    def aged_fish(self) -> pd.DataFrame:
        self._require("length correction")
        return lengths.corrected(self.tables["lengths"], self.study.age1_max_mm)

    def visits(self, age: int) -> pd.DataFrame:
        counts = self.tables["counts"]
        if self.study.counted_from_lengths:
            counts = lengths.count_by_visit(counts, self.aged_fish)
        return counts.assign(count=counts[f"age{age}"]).dropna(subset="count")

    def resightings(self, age: int) -> pd.DataFrame:
        trials = self.tables["resightings"]
        trials = trials[trials["age"] == age] if "age" in trials else trials
        return trials if self.published else snorkel.usable_trials(self.tables["counts"], trials)

    def trials(self, age: int) -> pd.DataFrame:
        """Resightings have one probability under each design, so they are pooled by design."""
        return self.resightings(age).groupby("index", as_index=False)[["marked", "resighted"]].sum()

    def lacking(self, age: int) -> dict[str, str]:
        """The terms that are left out of the abundance model, and why."""
        return {} if self.published else snorkel.unidentified(self.visits(age), self.trials(age))

    def abundance(self, age: int = 1) -> Fit:
        """Includes `total`, the fish of this age in each year."""
        self._require("abundance")
        if age not in self._abundance:
            if age not in self.study.ages or (visits := self.visits(age))["count"].sum() == 0:
                raise InputError(
                    f"No fish of age {age} were counted. Check the counts, or age1_max_mm if they come from lengths."
                )
            priors = self._overrides_of("abundance", {} if self.published else FOR_ANY_CREW)
            built = self.count_model(visits, self.trials(age), priors, tuple(self.lacking(age)))
            length = 1.5 if visits["site"].nunique() > MANY_SITES else 1
            fitted = self._sample(f"abundance-age{age}", built, length)
            fitted.edited = differs(self.count_model, model.abundance)
            if fitted.edited:
                [whole] = evaluate(fitted, [part_of(fitted, "_log_density", "clumped_counts")], fitted.draw_numbers)
                usual = snorkel.log_density(visits, {str(name): fitted.draws(str(name)) for name in fitted.posterior})
                fitted.restate(**snorkel.with_added_terms(visits, fitted.posterior, whole - usual))
            fitted.posterior["total"] = snorkel.totals(visits, fitted.posterior, self.study.shoreline_km)
            self._abundance[age] = self._described(fitted, "abundance")
        return self._abundance[age]

    def shared_error(self, age: int, years: pd.Series) -> np.ndarray:
        """The covariance of these years' log totals. It is far from diagonal, as they share one efficiency."""
        fitted = self.abundance(age)
        log_totals = pd.DataFrame(np.log(fitted.draws("total")), columns=fitted.posterior["year"].to_numpy())
        return np.cov(log_totals[years], rowvar=False)

    def totals(self, age: int) -> pd.DataFrame:
        fitted = self.abundance(age)
        table = interval(fitted.draws("total"), np.median).assign(sd_log=np.log(fitted.draws("total")).std(axis=0))
        return table.set_index(pd.Index(fitted.posterior["year"].to_numpy(), name="year"))

    @cached_property
    def condition(self) -> Fit:
        self._require("condition")
        return self._fit("condition", model.condition, self.tables["fish"])

    @cached_property
    def fecundity(self) -> Fit:
        self._require("fecundity")
        return self._fit("fecundity", model.fecundity, self.tables["fish"].dropna(subset="fecundity"))

    @cached_property
    def size_years(self) -> pd.DataFrame:
        """The years in which both the spawners and the anglers' catch were measured."""
        self._require("egg deposition")
        return self.tables["spawners"].reindex(columns=["year", "length_mm", "catch_mass_kg"]).dropna()

    @cached_property
    def spawner_size(self) -> Fit | None:
        return self._fit("spawner-size", model.spawner_size, self.size_years) if len(self.size_years) >= 4 else None

    @cached_property
    def spawner_lengths(self) -> np.ndarray:
        size = self._some_draws(self.spawner_size) if self.spawner_size else None
        noise = np.random.default_rng(self.seed).normal(size=(EGG_DRAWS, len(self.tables["spawners"])))
        return eggs.spawner_lengths(self.tables["spawners"], size, noise)

    @cached_property
    def eggs(self) -> pd.DataFrame:
        """Draws of egg deposition, with a column per year."""
        length, spawners, years = self.spawner_lengths, self.tables["spawners"], np.unique(self.tables["fish"]["year"])
        laid = eggs.deposition(
            spawners, length, self._some_draws(self.condition), years, self._some_draws(self.fecundity)
        )
        return pd.DataFrame(laid, columns=spawners["year"])

    @property
    def in_eggs(self) -> bool:
        """Whether the stock-recruit data come down the chain, and not from a table in the user's own units."""
        return "stock_recruit" not in self.tables

    @cached_property
    def stock_and_recruits(self) -> pd.DataFrame:
        self._require("stock-recruitment")
        if self.in_eggs:
            years = paired(self.eggs.median(), self.totals(1))
        else:
            years = self.tables["stock_recruit"]
            years = years.assign(sd_log_recruits=years.get("sd_log_recruits", 1.0))
        return years.drop(index=self._broods_left_out)

    @property
    def broods(self) -> pd.DataFrame:
        """The years that the curves are fitted to: those with some recruits."""
        return self.stock_and_recruits[self.stock_and_recruits["recruits"] > 0]

    @property
    def recruit_errors(self) -> np.ndarray:
        """The covariance of the errors in the broods' log recruits, so far as it is known."""
        if self.in_eggs:
            return self.shared_error(1, self.broods["year"] + 1)
        if "sd_log_recruits" in self.tables["stock_recruit"]:
            return np.diag(self.broods["sd_log_recruits"] ** 2)
        return np.zeros((len(self.broods), len(self.broods)))

    def priors_of(self, stage: str) -> Priors:
        """The report's bounds on the curve suit only its own eggs and fry. Others get weak priors scaled to them."""
        stage = curves.form(stage)
        if stage == "ricker" or (stage == "stock-recruitment" and not (self.published and self.in_eggs)):
            return PRIORS.overridden(scaled_to(self.broods) | self.overrides)
        return self.priors

    @property
    def recruitment_priors(self) -> Priors:
        return self.priors_of("stock-recruitment")

    @cached_property
    def stock_recruitment(self) -> Fit:
        """Beverton-Holt, whichever curve gives the answer. That one is `curve`."""
        fitted = self._curve("stock-recruitment")
        if self.broods["stock"].min() <= np.median(fitted.draws("lrp")) <= self.broods["stock"].max():
            return fitted
        outside = (
            "The Beverton-Holt reference point lies outside the range of the stocks observed, so it leans on the "
            "shape of the curve and the priors of a and b."
        )
        return replace(fitted, warnings=[*fitted.warnings, outside])

    @cached_property
    def ricker(self) -> Fit:
        return self._curve("ricker")

    @cached_property
    def ar1(self) -> bool:
        """Whether the answer allows for runs of good and bad years: as asked, or else if the AIC favours that."""
        if self.study.autocorrelation is not None:
            return self.study.autocorrelation
        if not self.study.dated or self.in_eggs or self.published or len(self.broods) < FEWEST_FOR_AR1:
            return False
        return curves.lead_of_ar1(self._for_aic(ar1=False), self.broods) > LEAD_FOR_AR1

    @cached_property
    def ricker_lead(self) -> float:
        """Beverton-Holt's AIC less Ricker's. They have as many parameters, so only the best likelihoods count."""
        beverton_holt, ricker = map(curves.best_fit, self._for_aic(self.ar1))
        return 2 * (ricker - beverton_holt)

    def _for_aic(self, ar1: bool) -> list[Fit]:
        """Both curves under their weak priors, whatever the user's are, so that some draws lie near the best fit."""
        broods, ending = Broods(self.broods, self.recruit_errors), curves.AR1 if ar1 else ""
        names = {"stock-recruitment": "beverton-holt", "ricker": "ricker"}
        return [self._sample(name + ending, self.curve_model(broods, curve, ar1, {})) for name, curve in names.items()]

    @cached_property
    def both_curves(self) -> tuple[Fit, Fit]:
        """Beverton-Holt and Ricker, with runs of years if the answer has them."""
        return self._as_answered("stock-recruitment"), self._as_answered("ricker")

    def _as_answered(self, name: str) -> Fit:
        if self.ar1:
            return self._curve(name + curves.AR1)
        return self.ricker if name == "ricker" else self.stock_recruitment

    @cached_property
    def curve(self) -> Fit:
        """The curve to answer from: the one asked for, or else Beverton-Holt unless the data clearly favour Ricker."""
        if self.study.curve:
            return self._as_answered("ricker" if self.study.curve == "ricker" else "stock-recruitment")
        return self._as_answered(
            "ricker" if not self.published and self.ricker_lead > CLEAR_LEAD else "stock-recruitment"
        )

    @cached_property
    def with_uncertain_eggs(self) -> Fit:
        years = self.broods["year"]
        error = np.linalg.cholesky(np.log(self.eggs[years]).cov().to_numpy() + 1e-10 * np.eye(len(years)))
        return replace(self._curve("stock-recruitment", error), name="stock-recruitment-uncertain-eggs")

    @cached_property
    def cohorts(self) -> pd.DataFrame:
        self._require("survival")
        return paired(self.totals(1)["estimate"], self.totals(2))

    @cached_property
    def survival(self) -> Fit:
        errors = self.shared_error(1, self.cohorts["year"]) + self.shared_error(2, self.cohorts["year"] + 1)
        # The report takes the totals as known.
        return self._fit("survival", model.survival, Broods(self.cohorts, 0 * errors if self.published else errors))

    def with_priors(self, **priors: str) -> "Chain":
        """The same chain under other priors."""
        return self._afresh(self.study, self.overrides | priors)

    def with_broods(self, **columns: pd.Series) -> "Chain":
        """The same analysis, with new values in some columns of the table of stock and recruits."""
        tables = self.tables | {"stock_recruit": self.tables["stock_recruit"].assign(**columns)}
        other = self._afresh(replace(self.study, tables=tables), self.overrides)
        other.ar1 = self.ar1
        return other

    def without(self, table: str, rows: Sequence[int]) -> "Chain":
        """The same chain, answering from the same curve, without some rows of a table or of `stock_and_recruits`."""
        if table == "stock_and_recruits":
            other = self._afresh(self.study, self.overrides)
            other._broods_left_out += rows
        else:
            study = replace(self.study, tables=self.tables | {table: self.tables[table].drop(index=rows)})
            other = self._afresh(study, self.overrides)
        if self.has("stock-recruitment"):
            other.ricker_lead, other.ar1 = self.ricker_lead, self.ar1
        return other

    def _afresh(self, study: Study, priors: Mapping[str, str]) -> "Chain":
        """Fits are kept under their own data and priors, so a new chain shares those that a change leaves alone."""
        other = type(self)(study, priors, self.effort, self.seed, self.curve_model, self.count_model)
        other._fits, other._broods_left_out = self._fits, list(self._broods_left_out)
        return other

    def _curve(self, name: str, stock_error: np.ndarray | None = None) -> Fit:
        broods, curve = Broods(self.broods, self.recruit_errors, stock_error), curves.form(name)
        if self.published and curve != "ricker":
            built = model.as_published(broods, self._overrides_of(name, {} if self.in_eggs else scaled_to(self.broods)))
        else:
            asked = "ricker" if curve == "ricker" else "beverton-holt"
            built = self.curve_model(broods, asked, name != curve, self._overrides_of(name))
        fitted = self._sample(name, built)
        fitted.edited = differs(self.curve_model, model.stock_recruit)
        curves.complete(fitted, self.broods)
        if failures := len(self.stock_and_recruits) - len(self.broods):
            # Failures have one chance, with a uniform prior.
            chance = np.random.default_rng(self.seed).beta(
                1 + failures, 1 + len(self.broods), fitted.posterior["a"].shape
            )
            fitted.posterior["pFailure"] = (("chain", "draw"), chance)
        self._described(fitted, name)
        if self.study.same_units:
            yields = curves.sustainable_yield(name, fitted.posterior)
            if (mean := curves.on_average(fitted)) is not None:
                yields |= {f"{term}_mean": draws for term, draws in curves.sustainable_yield(name, mean).items()}
            fitted.posterior.update(yields)
            fitted.terms += yields
        return fitted

    def _overrides_of(self, stage: str, ours: Mapping[str, str] | None = None) -> dict[str, str]:
        return {term: text for term, text in {**(ours or {}), **self.overrides}.items() if term in TERMS[stage]}

    def _fit(self, stage: str, build: Callable[..., Any], data: Any) -> Fit:
        return self._described(self._sample(stage, build(data, self._overrides_of(stage))), stage)

    def _sample(self, name: str, built: Any, length: float = 1) -> Fit:
        sampler = Sampler(built, jitter=0.5, length=length)
        key = f"{name} {self.effort} {self.seed} {sampler.model.signature}"
        if key not in self._fits:
            self._fits[key] = kept(__name__, key, lambda: sampler.sample(name, self.effort, self.seed))
        return replace(self._fits[key], model=built, posterior=self._fits[key].posterior.copy())

    def _described(self, fitted: Fit, stage: str) -> Fit:
        fitted.describe([*TERMS[stage], *DERIVED], priors_in(fitted.model, PRIORS), PRIORS, fitted.edited)
        fitted.centre, fitted.warnings, fitted.units = np.median, fitted.at_bounds(), UNITS
        return fitted

    def _some_draws(self, fitted: Fit) -> dict[str, np.ndarray]:
        """As many draws from every fit, in an order of its own, so that they can be combined as independent."""
        total = fitted.posterior.sizes["chain"] * fitted.posterior.sizes["draw"]
        rows = np.resize(np.random.default_rng([self.seed, *fitted.name.encode()]).permutation(total), EGG_DRAWS)
        return {str(name): fitted.draws(str(name))[rows] for name in fitted.posterior.data_vars}

    def _require(self, stage: str) -> None:
        if not self.has(stage):
            raise InputError(f"The stage '{stage}' needs {self.study.skipped()[stage]}.")
