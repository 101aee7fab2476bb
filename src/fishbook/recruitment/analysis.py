"""The chain of analyses. Each link is computed when it is first asked for, from the links before it."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from fishbook.caching import shared_between_notebooks
from fishbook.errors import InputError
from fishbook.inference.fit import Fit
from fishbook.inference.priors import Priors
from fishbook.inference.sampling import Sampler
from fishbook.inference.summary import interval
from fishbook.recruitment import eggs, lengths, model
from fishbook.recruitment.study import Study

EGG_DRAWS = 4000


@shared_between_notebooks
def sample(stage: str, name: str, priors: Priors, effort: str, seed: int, *tables: pd.DataFrame, **options: Any) -> Fit:
    built = getattr(model, stage.replace("-", "_"))(*tables, priors, **options)
    fitted = Sampler(built, correlated=True, jitter=0.5, length=1.5 if stage == "abundance" else 1).sample(
        name, effort, seed
    )
    fitted.terms = [term for term in (*model.TERMS[stage], "K", "lrp", "eSurvival") if term in fitted.posterior]
    fitted.centre = np.median
    fitted.warnings = priors.binding({term: fitted.draws(term) for term in fitted.terms if term in priors})
    return fitted


def fit(study: Study, *, priors: Mapping[str, str] | None = None, effort: str = "standard", seed: int = 1) -> "Chain":
    """The chain for a study.

    Ask it for a stage, such as `.stock_recruitment`, or for all of them with `.estimates()`.
    """
    return Chain(study, priors, effort, seed)


def paired(stock: pd.Series, totals: pd.DataFrame) -> pd.DataFrame:
    """Each year's stock beside the following year's total."""
    later = totals.set_axis(totals.index - 1).rename(columns={"estimate": "recruits", "sd_log": "sd_log_recruits"})
    return later.drop(columns="sd").join(stock.rename("stock"), how="inner").rename_axis("year").reset_index()


class Chain:
    def __init__(self, study: Study, priors: Mapping[str, str] | None, effort: str, seed: int) -> None:
        self.study, self.tables, self.effort, self.seed = study, study.tables, effort, seed
        self.overrides = dict(priors or {})
        self.priors = model.PRIORS.overridden(priors)
        self._abundance: dict[int, Fit] = {}

    def estimates(self) -> pd.DataFrame:
        """A row per term of every model that the tables allow."""
        stages = [
            stage
            for stage in ("condition", "fecundity", "stock-recruitment", "survival")
            if stage not in self.study.skipped()
        ]
        fits = [*map(self.abundance, self.study.ages), *(getattr(self, stage.replace("-", "_")) for stage in stages)]
        return pd.concat([each.estimates() for each in fits], ignore_index=True)

    @cached_property
    def aged_fish(self) -> pd.DataFrame:
        self._require("length correction")
        return lengths.corrected(self.tables["lengths"], self.study.age1_max_mm)

    def visits(self, age: int) -> pd.DataFrame:
        counts = self.tables["counts"]
        if self.study.counted_from_lengths:
            counts = lengths.count_by_visit(counts, self.aged_fish)
        return counts.assign(count=counts[f"age{age}"]).dropna(subset="count")

    def trials(self, age: int) -> pd.DataFrame:
        """Resightings have one probability under each design, so they are pooled by design."""
        trials = self.tables["resightings"]
        return (
            (trials[trials["age"] == age] if "age" in trials else trials)
            .groupby("index", as_index=False)[["marked", "resighted"]]
            .sum()
        )

    def abundance(self, age: int = 1) -> Fit:
        """Includes `total`, the fish of this age in each year."""
        self._require("abundance")
        if age not in self.study.ages or self.visits(age)["count"].sum() == 0:
            raise InputError(
                f"No fish of age {age} were counted. Check the counts, or age1_max_mm if they come from lengths."
            )
        if age not in self._abundance:
            visits = self.visits(age)
            fitted = self._sample("abundance", f"abundance-age{age}", visits, self.trials(age))
            posterior = fitted.posterior
            sites = (
                pd.DataFrame(model.rkm_powers(visits))
                .assign(metres=visits["site_length_m"].to_numpy())
                .groupby(visits["site"].to_numpy())
                .mean()
            )
            metres = sites.pop("metres").to_numpy()
            metres = metres * 1000 * self.study.shoreline_km / metres.sum() if self.study.shoreline_km else metres
            typical = (
                np.exp(posterior["bDensitySite"] + posterior["bDensityRkm"].to_numpy() @ sites.to_numpy().T).to_numpy()
                @ metres
            )
            posterior["total"] = np.exp(posterior["bDensity"] + posterior["bDensityYear"]) * typical[..., None]
            fitted.terms = [*fitted.terms, "total"]
            self._abundance[age] = fitted
        return self._abundance[age]

    def totals(self, age: int) -> pd.DataFrame:
        fitted = self.abundance(age)
        table = interval(fitted.draws("total"), np.median).assign(sd_log=np.log(fitted.draws("total")).std(axis=0))
        return table.set_index(pd.Index(fitted.posterior["year"].to_numpy(), name="year"))

    @cached_property
    def condition(self) -> Fit:
        self._require("condition")
        return self._sample("condition", "condition", self.tables["fish"])

    @cached_property
    def fecundity(self) -> Fit:
        self._require("fecundity")
        return self._sample("fecundity", "fecundity", self.tables["fish"].dropna(subset="fecundity"))

    @cached_property
    def size_years(self) -> pd.DataFrame:
        """The years in which both the spawners and the anglers' catch were measured."""
        self._require("egg deposition")
        return self.tables["spawners"].reindex(columns=["year", "length_mm", "catch_mass_kg"]).dropna()

    @cached_property
    def spawner_size(self) -> Fit | None:
        return self._sample("spawner-size", "spawner-size", self.size_years) if len(self.size_years) >= 4 else None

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
        if not self.in_eggs:
            return self.tables["stock_recruit"].assign(
                sd_log_recruits=self.tables["stock_recruit"].get("sd_log_recruits", 1.0)
            )
        return paired(self.eggs.median(), self.totals(1))

    @property
    def recruitment_priors(self) -> Priors:
        """The report's bounds suit eggs and fry. A table in unknown units gets weak priors scaled to it."""
        if self.in_eggs:
            return self.priors
        stock, recruits = self.stock_and_recruits[["stock", "recruits"]].median()
        scaled = {"a": f"LogNormal({np.log(2 * recruits / stock):.6g}, 2)", "b": f"LogNormal({-np.log(stock):.6g}, 2)"}
        spread = {"sScaling": f"Uniform(0, {5 / self.stock_and_recruits['sd_log_recruits'].median():.4g})"}
        return model.PRIORS.overridden(scaled | spread | self.overrides)

    @cached_property
    def stock_recruitment(self) -> Fit:
        years = self.stock_and_recruits
        fitted = self._sample("stock-recruitment", "stock-recruitment", years, priors=self.recruitment_priors)
        if not years["stock"].min() <= np.median(fitted.draws("lrp")) <= years["stock"].max():
            fitted.warnings.append(
                "The reference point lies outside the range of the stocks observed, so it leans on the "
                "priors of a and b."
            )
        return fitted

    @cached_property
    def with_uncertain_eggs(self) -> Fit:
        years = self.stock_and_recruits
        error = np.linalg.cholesky(np.log(self.eggs[years["year"]]).cov().to_numpy() + 1e-10 * np.eye(len(years)))
        return self._sample("stock-recruitment", "stock-recruitment-uncertain-eggs", years, stock_error=error)

    @cached_property
    def cohorts(self) -> pd.DataFrame:
        self._require("survival")
        return paired(self.totals(1)["estimate"], self.totals(2))

    @cached_property
    def survival(self) -> Fit:
        return self._sample("survival", "survival", self.cohorts)

    def with_priors(self, **priors: str) -> "Chain":
        """The same chain under other priors. The costly abundance fits are kept unless their priors change."""
        other = Chain(self.study, self.overrides | priors, self.effort, self.seed)
        if not set(priors) & set(model.TERMS["abundance"]):
            other._abundance = self._abundance
        return other

    def _sample(
        self, stage: str, name: str, *tables: pd.DataFrame, priors: Priors | None = None, **options: Any
    ) -> Fit:
        own = Priors({term: (priors or self.priors)[term] for term in model.TERMS[stage]})
        return sample(stage, name, own, self.effort, self.seed, *tables, **options)

    def _some_draws(self, fitted: Fit) -> dict[str, np.ndarray]:
        """As many draws from every fit, in an order of its own, so that they can be combined as independent."""
        total = fitted.posterior.sizes["chain"] * fitted.posterior.sizes["draw"]
        rows = np.resize(np.random.default_rng([self.seed, *fitted.name.encode()]).permutation(total), EGG_DRAWS)
        return {str(name): fitted.draws(str(name))[rows] for name in fitted.posterior.data_vars}

    def _require(self, stage: str) -> None:
        if need := self.study.skipped().get(stage):
            raise InputError(f"The stage '{stage}' needs {need}.")
