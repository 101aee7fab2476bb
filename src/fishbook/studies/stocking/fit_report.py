"""The report on a user's own stocked fish, with a plan for any lakes."""

from collections.abc import Mapping

import pandas as pd

from fishbook.display import diagnostics, style
from fishbook.inference.fit import Fit
from fishbook.stocking import analysis, fitted, plots
from fishbook.stocking.design import Design, family, plannable
from fishbook.stocking.planner import Growth
from fishbook.stocking.stockings import Stockings
from fishbook.studies.answer import Answer, Quantity
from fishbook.studies.checks import absurd
from fishbook.studies.common_report import Parts, stated
from fishbook.studies.stocking import checks
from fishbook.studies.stocking.plan import Goal, Plan, typical_growth
from fishbook.studies.stocking.report import PlanReport

__all__ = ["FitReport", "Goal"]
# A plan is for fish of another size than the user's, if they differ by more than this factor.
OTHER_SIZE = 4 / 3


class FitReport(PlanReport):
    """The report on your own netted fish. With a table of lakes, it plans them from those fish if it can."""

    example = ""

    def answer(  # type: ignore[override]
        self,
        stockings: Stockings,
        goal: Goal,
        fitter: analysis.Fitter,
        fit: Fit,
        rivals: Mapping[str, Fit] | None = None,
    ) -> None:
        """Check the fit, plan any lakes, and give the answer. `rivals` has a fit without each of some assumptions."""
        self.design, self.goal, self.fit, self.fits, self.models = fitter.design, goal, fit, [fit], [fit]
        self.usual, lakes = fitted.usual_stocking(self.design, fit), stockings.lakes
        self.own_plan = lakes is not None and plannable(self.design) is not None

        def own_plan(design: Design, fit: Fit) -> Plan:
            return Plan(lakes, fitted.growth_from(design, fit, fitter.seed), goal)

        def ask(design: Design, fit: Fit) -> Answer:
            """What the checks must vouch for: the plan if it comes from these fish, and otherwise their growth."""
            if not self.own_plan:
                return typical_growth(design, fit, self.usual)
            return own_plan(design, fit).densities if plannable(design) else Answer()

        if self.own_plan:
            self.plan = own_plan(self.design, fit)
            self.quantities, stages = self.plan.in_the_median_lake(), self.plan.stages
        else:
            self.plan = None if lakes is None else Plan(lakes, Growth.published(), goal)
            self.quantities, stages = self._of_a_typical_lake(ask(self.design, fit)), [self.usual["life_stage"]]
        self.findings, suspect = checks.check(stockings, fitter, fit, ask, stages, rivals)
        self.findings.append(absurd(typical_growth(self.design, fit, self.usual)))
        self.keep(fit, *(rivals or {}).values())
        self.open_with(stockings.reading, [*suspect, *self.cautions()])

    def _of_a_typical_lake(self, growth: Answer) -> Answer:
        name, label = "the typical asymptotic length", "Typical asymptotic length (cm)"
        term, draws = "linf", self.fit.draws("linf")
        if self.fit.edited:
            term, draws = "typical_linf", fitted.typical_curve(self.design, self.fit)[1]
        growth["linf"] = Quantity.from_draws(self.fit.name, term, name, "cm", draws, label)
        if "cost" in growth:
            share, label = 100 * growth["cost"].draws / growth["length"].draws, "Length lost at twice the density (%)"
            growth["share"] = Quantity.from_draws(
                self.fit.name, "percent_cost_of_doubling", "that share", "%", share, label
            )
        return growth

    def in_short(self) -> str:
        of_plan = super().in_short() if self.plan else ""
        return of_plan if self.own_plan else f"{of_plan} {self.words('typical_lake')}".strip()

    def cautions(self) -> list[str]:
        if self.plan is None:
            return []
        if not self.own_plan:
            return [
                "Your fish cannot be used for planning, which needs agdd and a density_per_ha that varies.",
                *super().cautions(),
            ]
        cautions = []
        if self.fit.added and not self.plan.lakes["lake"].isin(self.design.lakes).all():
            cautions.append(
                "The plan does not use the added covariate in lakes that were not netted, even if the table of lakes "
                "has it. Their intervals cover its whole spread among the netted lakes."
            )
        if self.goal.mean_map_mm is not None:
            cautions.append("mean_map_mm was not used, because your fit has its own mean.")
        for stage in self.plan.stages:
            planned, fish = self.plan.growth.stages[stage].length_cm, self.design.fish
            stocked = (fish if stage == "all" else fish[fish["life_stage"] == stage])["stocking_length_cm"].median()
            if not 1 / OTHER_SIZE < stocked / planned < OTHER_SIZE:
                cautions.append(self.words("other_size", stage=stage, planned=planned, stocked=stocked))
        return [*cautions, *super().cautions()]

    def parts(self) -> Parts:
        return super().parts() | {
            "lengths": self._lengths,
            "residuals": self._residuals,
            "parameters": self._parameters,
        }

    def _main_figure(self) -> None:
        if self.plan:
            super()._main_figure()
        else:
            self._draw_lengths()

    def _lengths(self) -> None:
        if self.plan:
            self._draw_lengths()

    def _draw_lengths(self) -> None:
        figure = plots.lengths(self.design.fish)
        if self.quantities and not self.own_plan:
            axes = figure.axes[-1 if self.usual["clock"] == "agdd" else 0]
            style.points(axes, [self.usual["time"]], Answer(length=self.quantities["length"]).estimates(), style.RED)
        self.draw(figure, "lengths", "Scatter of length against time in the lake.")

    def _residuals(self) -> None:
        own = checks.residuals_of(self.design, self.fit)
        figure = diagnostics.residuals({"length (cm)": (own.fitted, own.scores)})
        self.draw(figure, "residuals", "Residuals against fitted length, and a normal quantile plot.")

    def compare(self, fits: Mapping[int, Fit]) -> None:
        """Rank the models of `Fitter.rest`."""
        if self.fit.edited:
            self.say(
                "The paper's other sets of covariates were not tried, since the model was changed in the notebook."
            )
            return
        self.models = list(fits.values())
        self.keep(*self.models)
        ranking = analysis.compare(self.design, fits).drop(columns=["DIC", "DIC error"])
        formats = dict.fromkeys(["deviance", "ΔDIC", "Δelpd", "se"], ",.0f")
        self.table(ranking, "models", self.words("models_caption"), formats=formats)
        self.compared(*(each for each in self.models if each is not self.fit))
        best = self.models[ranking["Δelpd"].argmax()]
        if best is self.fit:
            self.save_table(best.estimates(), "best-model")
        else:
            self.table(
                best.estimates(),
                "best-model",
                "The model with the best elpd: posterior means, with 95% credible intervals.",
            )

    def _parameters(self) -> None:
        coding = self.design.coding
        baseline = {column: f"Relative to {levels[0]}" for column, levels in coding.levels.items()}
        references = ", or ".join(
            f"{per_ha:g} {fitted.fish_of(stage)} of {length:g} cm"
            for stage, (per_ha, length) in coding.references.items()
        )
        covariates = [
            ("mat", "Air temperature", "K", "°C above the mean of the lakes"),
            ("stage", "Life stage when stocked", "K", baseline["life_stage"]),
            ("strain", "Genetic strain", "K", baseline["strain"]),
            ("ploidy", "Fertile (2n) or sterile (3n)", "Both", baseline["ploidy"]),
            ("map", "Precipitation", "L∞", "Divided by the mean of the lakes, less 1"),
            ("tds", "Dissolved solids", "L∞", "Divided by the mean of the lakes, less 1"),
            ("density", "Effective density, over 100,000", "L∞", f"Less that of {references} per hectare"),
            ("log_linear_density", "The same, in an exponent instead of the divisor", "L∞", "The same"),
            ("other_density", "Effective density of other species", "L∞", "As a share of the highest"),
            ("other_species", "Number of other species", "L∞", "As it is"),
        ]
        present = set(map(family, self.design.covariates))
        table = pd.DataFrame(
            [row for row in covariates if row[0] in present], columns=["term", "meaning", "acts on", "scale"]
        )
        if present:
            self.table(table, "covariates", "What the models may hold.")
        else:
            self.save_table(table, "covariates")
        caption = "What each parameter means, and its prior: the values thought possible before seeing your fish."
        self.table(self.fit.priors.table(), "priors", caption)
        caption = "The model that gives the answer: posterior means, with 95% credible intervals."
        self.table(self.fit.estimates(), "answer-model", caption)

    def methods(self) -> None:
        """End with a paragraph of methods for your own report, and its references."""
        if self.plan is None:
            self.not_run.append(
                "the plan for each lake, which needs a table of lakes, and fish with agdd and varied densities"
            )
        held, priors = (
            analysis.describe(analysis.terms_of(self.fit)),
            stated(self.fit.priors, [*self.fit.terms, *self.fit.extra]),
        )
        cite = ["varkey2018", "vehtari2017"] if len(self.models) > 1 else ["varkey2018"]
        self.end_with(cite, fit_methods=self.words("fit_methods", held=held, priors=priors))
