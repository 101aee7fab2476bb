"""The report on any of the chapter's tables, from snorkel counts and adults through to a curve."""

import numpy as np
import pandas as pd

from fishbook.display import diagnostics
from fishbook.inference.summary import interval
from fishbook.recruitment import lengths, plots, tables
from fishbook.recruitment.analysis import Chain
from fishbook.studies.answer import Answer
from fishbook.studies.common_report import Parts
from fishbook.studies.recruitment import answer, checks
from fishbook.studies.recruitment.report import REFERENCE_LEVEL, CurveReport, Model
from fishbook.studies.sampled import Sampled

# For each stage: the figure that has its residuals, what that is about, and what was fitted.
RESIDUALS = {
    "abundance": ("abundance", "the counts", "count, age {age}"),
    "survival": ("survival", "survival", "age-2 fish"),
    "condition": ("adult", "the models of the adults", "log mass (g)"),
    "fecundity": ("adult", "the models of the adults", "log eggs"),
    "spawner-size": ("spawner-size", "spawner length", "log length (mm)"),
}


class ChainReport(CurveReport):
    """The report on counts, adults and spawners. It answers from the furthest stage that the tables allow."""

    example = ""

    def describe(self, chain: Chain) -> None:
        super().describe(chain)
        self.drawn: set[str] = set()

    def require(self, chain: Chain) -> None:
        """Any of the chapter's tables will do."""

    def in_short(self) -> str:
        return super().in_short() if self.has_curve else self.words("before_a_curve")

    def cautions(self) -> list[str]:
        cautions, ages = super().cautions(), self.study.ages
        if (
            ages
            and "bEfficiencyIndex" in self.chain.lacking(ages[0])
            and self.chain.tables["counts"]["index"].nunique() > 1
        ):
            cautions.append(
                "The resightings come from one design only, so swimmers are taken to see as much under the other."
            )
        return cautions

    def models(self) -> list[Model]:
        chain, fish = self.chain, self.chain.tables.get("fish", pd.DataFrame())
        models = [Model("abundance", chain.abundance(age), len(chain.visits(age))) for age in self.study.ages]
        if chain.has("condition"):
            models.append(Model("condition", chain.condition, len(fish)))
        if chain.has("fecundity"):
            models.append(Model("fecundity", chain.fecundity, fish["fecundity"].count()))
        if chain.has("egg deposition") and chain.spawner_size:
            models.append(Model("spawner-size", chain.spawner_size, len(chain.size_years)))
        models += super().models()
        if chain.has("survival"):
            models.append(Model("survival", chain.survival, len(chain.cohorts)))
        return models

    def stages_in_words(self) -> str:
        curve = super().stages_in_words() if self.has_curve else ""
        return self.words("chain_methods", curve_methods=curve, fewest_fish=lengths.FEWEST_FISH)

    def _draw_once(self, stage: str, age: int = 1) -> None:
        """The figure that shows the answer comes first, and is not repeated with its stage."""
        name = f"abundance-age{age}" if stage == "abundance" else stage.replace(" ", "-")
        if name in self.drawn:
            return
        self.drawn.add(name)
        if stage == "abundance":
            caption, alt = self.words("totals_caption", age=age), f"Yearly totals of age-{age} fish, with intervals."
            self.figure(plots.abundance(self.chain, age), name, caption, alt=alt)
        elif stage == "egg deposition":
            self.draw(plots.egg_deposition(self.chain), name, "Egg deposition by year on a logarithmic scale.")
        elif stage == "condition":
            self.draw(plots.condition(self.chain), name, "Mass against length, with a fitted power curve.")
        else:
            alt = "Length distributions before and after correction, and the corrections and divergences by year."
            self.draw(plots.length_correction(self.chain), name, alt)

    def parts(self) -> Parts:
        return super().parts() | {
            "main-figure": self._main_figure,
            "young-fish": self._young_fish,
            "lengths": self._lengths,
            "adults": self._adults,
            "eggs": self._eggs,
        }

    def _main_figure(self) -> None:
        if self.has_curve:
            self._stock_recruitment()
        else:
            self._draw_once(self.stage, *self.study.ages[:1])

    def _what_was_read(self) -> None:
        super()._what_was_read()
        if self.study.ages and not self.study.shoreline_km:
            self.notes(
                ["The totals are for the surveyed sites alone. To scale them to the river, give -p shoreline_km."]
            )
        if len(self.study.ages) == 2 and "age" not in self.chain.tables["resightings"]:
            self.notes(["The resightings have no age, so swimmers are taken to see the same share of both ages."])

    def _residuals(self) -> None:
        super()._residuals()
        panels: dict[tuple[str, str], dict] = {}
        for stage, fit, _ in self.models():
            if stage in RESIDUALS and (own := Sampled(fit, Answer()).residuals(checks.observed_in(fit))):
                name, about, label = RESIDUALS[stage]
                panels.setdefault((name, about), {})[label.format(age=fit.name[-1])] = own.fitted, own.scores
        for (name, about), models in panels.items():
            alt = f"Residuals of {about} against fitted values, and their normal quantiles."
            caption = self.words("residuals_caption", about=about)
            self.figure(diagnostics.residuals(models), f"{name}-residuals", caption, alt=alt)

    def _sensitivity(self) -> None:
        super()._sensitivity()
        if self.has_curve and self.chain.in_eggs:
            limit = tables.limits({"lrp": self.chain.with_uncertain_eggs.draws("lrp")}, REFERENCE_LEVEL).iloc[0]
            alt = "Egg deposition by year, with a horizontal band for the reference point."
            self.draw(plots.egg_deposition(self.chain, limit), "status-refitted", alt)

    def _young_fish(self) -> None:
        chain, ages = self.chain, self.study.ages
        if not ages:
            return
        self.heading("Young fish")
        if not chain.abundance(ages[0]).edited:
            self.say(self.words("about_counts", lacking=list(chain.lacking(ages[0]).values())))
        totals = pd.concat({age: chain.totals(age) for age in ages}, names=["age"]).reset_index()
        self.table(
            totals[["age", "year", "estimate", "lower", "upper"]], "totals", "Fish of each age, with 95% intervals."
        )
        for age in ages:
            self.save_table(chain.totals(age).reset_index(), f"totals-age{age}")
            self._draw_once("abundance", age)
        if chain.has("survival"):
            self.warn(finding.text for finding in checks.of_survival(chain) if not finding.passed)
            self.say(self.words("about_survival", survival=answer.of_survival(chain)))
            alt = "Age-2 abundance against the previous year's age-1 abundance, with a line through the origin."
            self.draw(plots.survival(chain), "survival", alt)
        self._beside_the_answer("abundance", "survival")

    def _lengths(self) -> None:
        if self.chain.has("length correction"):
            fish = self.chain.aged_fish
            moved = ((fish["length_mm"] <= self.study.age1_max_mm) != (fish["age"] == 1)).mean()
            self.heading("Lengths judged by eye")
            self.say(self.words("about_lengths", moved=moved))
            self.save_table(lengths.corrections(self.chain.tables["lengths"]), "length-corrections")
            self._draw_once("length correction")

    def _adults(self) -> None:
        if self.chain.has("condition"):
            self.heading("Adults")
            self.say(
                "Mass is fitted as a power of length. Condition is how plump fish of a given length were in each year."
            )
            self._draw_once("condition")
        if self.chain.has("fecundity"):
            self.draw(plots.fecundity(self.chain), "fecundity", "Fecundity against mass, with a fitted curve.")
        self._beside_the_answer("condition", "fecundity", "spawner-size")

    def _eggs(self) -> None:
        if not self.chain.has("egg deposition"):
            return
        self.heading("Eggs laid")
        self.say(self.words("about_eggs"))
        alt = "Mean spawner length by year, marked as measured, predicted or interpolated."
        self.draw(plots.spawner_size(self.chain), "spawner-size", alt)
        laid = interval(self.chain.eggs.to_numpy(), np.median).assign(year=self.chain.eggs.columns)
        terms = [f"eggs[{year}]" for year in laid["year"]]
        self.keep_estimates(laid.assign(model="egg-deposition", term=terms), "egg-deposition")
        self.save_table(laid[["year", "estimate", "lower", "upper"]], "eggs")
        self._draw_once("egg deposition")

    def _beside_the_answer(self, *stages: str) -> None:
        """The convergence of those stages' fits, where the answer does not rest on them."""
        answering = {fit.name for fit in self.fits}
        self.compared(
            *(model.fit for model in self.models() if model.stage in stages and model.fit.name not in answering)
        )

    def methods(self) -> None:
        """End with a paragraph of methods for your own report, and its references."""
        if skipped := self.study.skipped():
            self.not_run.append(
                f"{', '.join(skipped)}, for want of their tables. What each needs is in tables/stages.csv"
            )
        super().methods()
