"""`PlanReport`, on lakes planned from the published estimates. The report on a user's own fish adds to this."""

from typing import Any

import numpy as np

from fishbook.errors import InputError
from fishbook.stocking import planner, plots
from fishbook.stocking.fitted import fish_of
from fishbook.stocking.planner import Growth
from fishbook.stocking.stockings import Stockings
from fishbook.studies.common_report import Parts, Report
from fishbook.studies.stocking import figures
from fishbook.studies.stocking.plan import Goal, Plan
from fishbook.studies.stocking.schema import TABLES

__all__ = ["Goal", "PlanReport"]
LAKES_NAMED, TRADE_OFFS_DRAWN = 3, 12


class PlanReport(Report):
    """The report on a list of lakes, planned from the published estimates."""

    chapter, tables, example = "stocking", TABLES, "lakes.csv"
    plan: Plan | None

    def answer(self, stockings: Stockings, goal: Goal) -> None:
        """Plan each lake, and give the answer."""
        if stockings.lakes is None:
            raise InputError(
                "There is no table of lakes. For fish alone, `fishbook run stocking` chooses the notebook."
            )
        self.plan = Plan(stockings.lakes, Growth.published(), goal)
        self.quantities = self.plan.in_the_median_lake()
        self.open_with(stockings.reading, self.cautions())

    def words(self, macro: str, **values: Any) -> str:
        return super().words(macro, fish_of=fish_of, lakes_named=LAKES_NAMED, **values)

    def cautions(self) -> list[str]:
        if self.plan is None:
            return []
        cautions = [self.words("published_caution")] if self.plan.published else []
        if self.plan.unplanned:
            cautions.insert(0, self.words("unplanned", climates=planner.CLIMATES))
        if self.plan.beyond_the_paper():
            cautions.append(planner.NOTES["trophy"].replace("here", "for some lakes"))
        if outside := self.plan.lakes_outside_the_data():
            cautions.append(
                f"The plan goes outside the range of the data for {len(outside)} of the lakes. See its notes."
            )
        return cautions

    def parts(self) -> Parts:
        return super().parts() | {"main-figure": self._main_figure, "plan": self._plan}

    def _main_figure(self) -> None:
        assert self.plan
        if self.plan.possible:
            alt = "A row per lake, with a point and a range of stocking density for each life stage."
            self.draw(figures.densities_by_lake(self.plan), "plan", alt, most=figures.LAKES_DRAWN)
        elif not self.plan.best.empty:
            self._draw_trade_offs(self.plan)

    def _plan(self) -> None:
        if (plan := self.plan) is None:
            return
        self.heading("The plan for each lake")
        self.say(self.words("about_the_plan"))
        formats = {name: ",.0f" for name in plan.table if "density" in name}
        # A phone shows only the first columns, so the cautious density leads.
        first = ["lake", "life_stage", "density_lower", "highest_density", "density_upper"]
        shown = plan.table[[*first, *plan.table.columns.drop(first)]]
        self.table(shown, "plan", self.words("plan_table_caption"), formats=formats)
        self.save_table(plan.table, "plan")
        estimates = plan.densities.estimates()
        self.keep_estimates(estimates.assign(estimate=estimates["estimate"].replace(0, np.nan)), "plan")
        if plan.possible:
            self._draw_trade_offs(plan)

    def _draw_trade_offs(self, plan: Plan) -> None:
        stage = plan.best["life_stage"].iloc[0]
        planned = [(lake, stocking) for lake, own, stocking in plan.options if own == stage and not stocking.absurd]
        shown = dict(planned[:TRADE_OFFS_DRAWN])
        alt = "A panel per lake, with expected length against stocking density."
        self.draw(
            plots.trade_offs(shown, plan.goal.target_cm, plan.goal.age),
            "trade-offs",
            alt,
            stage=stage,
            count=len(shown),
        )

    def methods(self) -> None:
        """End with a paragraph of methods for your own report, and its references."""
        self.not_run.append("the fit to your own fish, and the three checks on it, which need a table of fish")
        self.end_with(["varkey2018"], fit_methods="")
