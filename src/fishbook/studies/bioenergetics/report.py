"""The report on what fish eat."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields

import numpy as np
import pandas as pd

from fishbook.bioenergetics import analysis, consumption, misfit, plots
from fishbook.bioenergetics.analysis import Growth
from fishbook.display import diagnostics
from fishbook.studies.answer import Answer
from fishbook.studies.bioenergetics import answer, checks
from fishbook.studies.bioenergetics.reader import AVERAGE_INVERTEBRATES
from fishbook.studies.bioenergetics.schema import TABLES
from fishbook.studies.common_report import Parts, Report, added_terms, stated

LAKES_IN_A_PANEL = 4
AGES_DRAWN = range(7)
# The paper's fixed errors, which a report estimates instead.
UNUSED_CONSTANTS = ("cv_tags", "cv_ages", "measurement_variance")


class FoodReport(Report):
    """The report on tagged or aged fish, and the temperature of their water."""

    chapter, tables = "bioenergetics", TABLES

    def answer(self, growth: Growth, refit: Callable[..., Growth], rivals: Mapping[str, Growth] | None = None) -> None:
        """Check the fit, and give the answer.

        `refit` is `analysis.fit` with the settings of this fit. `rivals` has a fit without each of some assumptions.
        """
        self.growth, self.lakes, self.fits = growth, growth.lakes, [growth.fit]
        self.age, self.names = answer.well_sampled_age(growth), list(growth.lakes.temperature)
        self.several_years, self.models = len(self.lakes.multipliers[1]) > 0, 1
        self.quantities, self.findings = answer.of(growth, self.age), checks.check(growth, refit, rivals)
        if growth.time_varying:
            self.quantities = Answer(self.quantities | answer.extreme_years(growth))
        self.rates = growth.rates(answer.DRAWS)
        self.daily = consumption.daily(growth.population, self.rates, self.lakes.diet)
        self.keep(growth.fit)
        if self.age != consumption.reference_age(growth.population):
            self.keep_estimates(answer.of(growth).only("food", "length").estimates(), "usual-age")

        seen = np.concatenate([self.lakes.pairs["length1"], self.lakes.pairs["length2"], self.lakes.ages["length_mm"]])
        cautions = [self.words("what_the_interval_leaves_out")]
        if not seen.min() <= self.quantities["length"].estimate <= seen.max():
            cautions.append(self.words("extrapolated", seen=seen))
        self.open_with(self.lakes.reading, cautions)

    def parts(self) -> Parts:
        return super().parts() | {
            "daily-consumption": self._daily_consumption,
            "observations": self._observations,
            "residuals": self._residuals,
            "inseparable": self._inseparable,
            "length-at-age": self._length_at_age,
            "prey": self._prey,
            "parameters": self._parameters,
        }

    def _daily_consumption(self) -> None:
        self.save_table(self.daily, "daily-consumption")
        figure = plots.by_age(self.daily, "Dry food (mg a day per g of fish)")
        alt = "Daily consumption against year, with a panel per lake and a line per age."
        self.draw(figure, "daily-consumption", alt, most=plots.MOST_LAKES)

    def _observations(self) -> None:
        self.say(self.words("about_the_data", own_diet=self.lakes.diet is not AVERAGE_INVERTEBRATES))
        alt = "A seasonal temperature curve, length against age, and growth rate against length."
        self.draw(plots.observations(self.lakes), "observations", alt)

    def _residuals(self) -> None:
        alt = "Residuals against fitted values, and normal quantile plots."
        self.draw(diagnostics.residuals(analysis.residuals(self.growth)), "residuals", alt)
        self.save_table(misfit.by_group(self.growth), "residuals-by-group")

    def _inseparable(self) -> None:
        self.notes(analysis.inseparable(self.growth))

    def compare(self, fits: Sequence[Growth]) -> None:
        """Set the time-invariant and the time-varying fit side by side."""
        self.models, reported = len(fits), self.growth.fit
        others = [each.fit for each in fits if each.fit.name != reported.name]
        self.keep(*others)
        formats = dict.fromkeys(["log-likelihood", "BIC", "ΔBIC"], ",.1f")
        self.table(analysis.compare(list(fits)), "models", self.words("models_caption"), formats=formats)
        for term in added_terms(others):
            self.warn([self.words("term_of_the_other_model", term=term)])
        self.compared(*others)
        for approximate in (each for each in fits if each.fit.name == reported.name and each is not self.growth):
            both = approximate.estimates().join(
                reported.estimates()[["estimate", "lower", "upper"]].add_prefix("sampled ")
            )
            caption = f"The {reported.name} model by the normal approximation, and by sampling."
            self.table(both.drop(columns=["model", "sd"]), "sampled", caption)
        drawn = self.names[: plots.MOST_LAKES]
        # The panels need different titles, and none that shows.
        panels = {
            " " * start: drawn[start : start + LAKES_IN_A_PANEL] for start in range(0, len(drawn), LAKES_IN_A_PANEL)
        }
        figure = plots.net_consumption(self.lakes.calendar, {"": self.growth.consumption()}, panels)
        self.draw(figure, "net-consumption", "Net consumption against year, with a line per lake.")

    def _length_at_age(self) -> None:
        lengths = consumption.autumn_lengths(self.growth.population, self.rates, AGES_DRAWN)
        self.save_table(lengths, "length-at-age")
        alt = "Length against year, with a panel per lake and a line per age."
        self.draw(plots.by_age(lengths, "Length (mm)"), "length-at-age", alt)

    def _prey(self) -> None:
        self.draw(plots.prey(self.daily), "prey", "Stacked bars of daily consumption by age and prey.")

    def _parameters(self) -> None:
        self.say(self.words("about_the_fit"))
        caption = "The constants, which are not estimated. Change any that do not suit your fish with -p constants."
        self.table(self._constants(), "constants", caption, formats={"value": "g"})
        self.table(
            self.growth.fit.priors.table(),
            "priors",
            "The parameters, and what was assumed of each before seeing the data.",
        )
        estimates = self.growth.estimates().drop(columns="model")
        self.table(estimates[~estimates["term"].str.startswith("gamma")], "estimates", self.words("estimates_caption"))

    def _constants(self) -> pd.DataFrame:
        species = self.lakes.species
        rows = [(each.name, each.metadata["meaning"], float(getattr(species, each.name))) for each in fields(species)]
        return pd.DataFrame(rows, columns=["name", "meaning", "value"])

    def methods(self) -> None:
        """End with a paragraph of methods for your own report, and its references."""
        used = self._constants().set_index("name")["value"].drop(list(UNUSED_CONSTANTS))
        constants = [f"{name} = {value:.4g}" for name, value in used.items()]
        priors = stated(self.growth.fit.priors, map(str, self.growth.fit.posterior))
        allocation = "continuous" if self.growth.population.constants.continuous else "seasonal"
        self.end_with(["vanpoorten2012", "walters2010"], allocation=allocation, constants=constants, priors=priors)
