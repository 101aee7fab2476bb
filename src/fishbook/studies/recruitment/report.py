"""`CurveReport`, on a table of stock and recruits. The report on a whole chain adds its other stages to this."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from fishbook.errors import InputError
from fishbook.inference.fit import Fit
from fishbook.options import checked
from fishbook.recruitment import curves, tables
from fishbook.recruitment.analysis import CLEAR_LEAD, Chain
from fishbook.recruitment.study import STAGES
from fishbook.studies.common_report import Parts, Report, stated
from fishbook.studies.reading.units import multiple
from fishbook.studies.recruitment import answer, checks, figures
from fishbook.studies.recruitment.schema import OPTIONS, TABLES

# The report gives its reference point with these limits.
REFERENCE_LEVEL = 0.8
# Flat priors on `a` are tried up to these multiples of the most recruits per unit of stock that any brood had.
SLOPE_BOUNDS = (3, 30)
# Where years come in runs, the report says if this many of the last broods lay this far from the curve.
RECENT_BROODS, FAR_RUN = 10, 1.25
# The yield profile runs to this multiple of the best stock, in about this many steps.
PROFILE_REACH, PROFILE_POINTS, GOOD_CHANCE = 3, 150, 0.8


class Model(NamedTuple):
    """A fit, the stage whose priors it has, and the number of rows that it was fitted to."""

    stage: str
    fit: Fit
    rows: int


class CurveReport(Report):
    """The report on a table of stock and recruits."""

    chapter, tables, example = "recruitment", TABLES, "curve"

    @checked(OPTIONS)
    def answer(
        self, chain: Chain, eggs_per_female: float | None = None, rivals: Mapping[str, Chain] | None = None
    ) -> None:
        """Check the fits, and give the answer. `eggs_per_female` turns a reference point in eggs into spawners.

        `rivals` maps an assumption, such as "the stock is known without error", to a chain that does without it.
        """
        self.describe(chain)
        self.eggs_per_female, self.fits, self.findings = (
            eggs_per_female,
            answer.fits(chain),
            checks.findings(chain, rivals),
        )
        self.open_with(chain.study.reading, self.cautions())
        self.keep(*(model.fit for model in self.models()))

    def describe(self, chain: Chain) -> None:
        self.require(chain)
        self.chain, self.study, self.stage, self.quantities = chain, chain.study, answer.stage(chain), answer.of(chain)
        self.has_curve = chain.has("stock-recruitment")
        if self.has_curve:
            self.stock, self.recruits = answer.units(chain)
            self.curve, self.clear_lead = curves.NAMES[curves.form(chain.curve.name)], CLEAR_LEAD
            self.failed_broods = len(chain.stock_and_recruits) - len(chain.broods)

    def require(self, chain: Chain) -> None:
        if list(chain.tables) != ["stock_recruit"]:
            raise InputError(
                "This notebook is for one table of stock and recruits. For counts, adults or spawners, "
                "`fishbook run recruitment --data FOLDER` chooses the right one."
            )

    def cautions(self) -> list[str]:
        if not self.has_curve:
            return []
        if self.chain.published:
            return [self.words("published_caution")]
        if not self.chain.ar1:
            return []
        latest = curves.over_the_curve(self.chain.curve, self.chain.broods).tail(RECENT_BROODS)
        ratio = float(np.exp(np.log(latest).mean()))
        return (
            [self.words("runs_caution", ratio=ratio, count=len(latest))] if abs(np.log(ratio)) > np.log(FAR_RUN) else []
        )

    def models(self) -> list[Model]:
        if not self.has_curve:
            return []
        fits = {fit.name: fit for fit in (*self.chain.both_curves, self.chain.stock_recruitment, self.chain.ricker)}
        return [Model(name, fit, len(self.chain.broods)) for name, fit in fits.items()]

    def parts(self) -> Parts:
        return super().parts() | {
            "stock-recruitment": self._stock_recruitment,
            "residuals": self._residuals,
            "two-curves": self._two_curves,
            "yield-profile": self._yield_profile,
            "sensitivity": self._sensitivity,
            "parameters": self._parameters,
        }

    def _stock_recruitment(self) -> None:
        alt = (
            "Recruits against stock, with Beverton-Holt and Ricker curves, and a vertical line at the reference point."
        )
        self.draw(figures.both_curves(self.chain), "stock-recruitment", alt)

    def _residuals(self) -> None:
        if self.has_curve:
            alt = "The ratio of observed to fitted recruits, on a logarithmic scale."
            self.draw(figures.about_the_curve(self.chain), "stock-recruitment-residuals", alt)

    def _two_curves(self) -> None:
        if not self.has_curve:
            return
        chain = self.chain
        self.heading("The two curves")
        self.say(self.words("about_two_curves"))
        meanings = {
            "K": f"Carrying capacity: the level that recruits approach ({self.recruits})",
            "lrp": f"Limit reference point: the stock that gives half of that ({self.stock})",
            "Rmax": f"Recruits at the peak ({self.recruits})",
            "Smax": f"The stock that gives the peak ({self.stock})",
            "Smsy": f"The stock that leaves the largest surplus of recruits to harvest ({self.stock})",
            "Umsy": "That surplus, as a share of the recruits",
            "Smsy_mean": f"The same stock, from the curve of mean recruits ({self.stock})",
            "Umsy_mean": "The same share, from that curve",
            "phi": "The correlation of one year's departure from the curve with the next year's",
            "pFailure": "The chance that a brood fails altogether",
        }
        both = pd.concat([fit.estimates() for fit in chain.both_curves])
        both = both.assign(
            curve=both["model"].map(curves.form).map(curves.NAMES), meaning=both["term"].map(meanings)
        ).dropna()
        self.table(
            both[["curve", "term", "meaning", "estimate", "lower", "upper"]], "curves", self.words("curves_caption")
        )
        self.compared(*(model.fit for model in CurveReport.models(self) if model.stage != chain.curve.name))
        self.save_table(chain.stock_and_recruits, "stock-and-recruits")
        self.save_table(tables.limits({"K": chain.both_curves[0].draws("K")}, 0.95), "capacity")

        per_female = self.eggs_per_female
        if chain.in_eggs and not per_female:
            per_female = chain.tables["fish"]["fecundity"].mean()
        # The stock may be in millions of eggs.
        per_unit = per_female and per_female / multiple(self.stock)
        points = tables.limits(tables.reference_points(chain.both_curves[0], per_unit), REFERENCE_LEVEL)
        if per_female:
            self.table(points, "reference-point", self.words("reference_point_caption", per_female=per_female))
        else:
            self.save_table(points, "reference-point")

    def _yield_profile(self) -> None:
        if not (self.has_curve and self.study.same_units):
            return
        fit = self.chain.curve
        if (mean := curves.on_average(fit)) is None:
            self.not_run.append("the curve of mean recruits and the yield profile, which need lognormal errors")
            return
        self.heading("Which escapements give nearly the largest yield?")
        widest = max(PROFILE_REACH * np.median(fit.draws("Smsy_mean")), self.chain.broods["stock"].median())
        stocks = np.asarray(MaxNLocator(PROFILE_POINTS).tick_values(0, widest))[1:]
        profile = curves.yield_profile(fit.name, mean, stocks)
        self.save_table(profile, "yield-profile")
        safe = profile.loc[profile["chance of 80%"] >= GOOD_CHANCE, "escapement"].tolist()
        alt = "Three humped curves of probability against escapement."
        self.draw(figures.yield_profile(self.chain, profile), "yield-profile", alt, safe=safe, chance=GOOD_CHANCE)

    def _sensitivity(self) -> None:
        if not self.has_curve:
            return
        chain, others = self.chain, {}
        self.heading("How firm is the reference point?")
        self.say(self.words("about_sensitivity"))
        if chain.in_eggs:
            others["eggs uncertain"] = chain.with_uncertain_eggs
            self.keep(chain.with_uncertain_eggs)
            bounds = [("a", 0.5), ("a", 2), ("bFecundity", 500)]
        else:
            bounds = [("a", times * (chain.broods["recruits"] / chain.broods["stock"]).max()) for times in SLOPE_BOUNDS]
        for term, bound in bounds:
            rounded = f"{bound:.3g}"
            others[f"{term} at most {float(rounded):,.10g}"] = chain.with_priors(
                **{term: f"Uniform(0, {rounded})"}
            ).stock_recruitment
        variants = {"as above": chain.both_curves[0]}
        if chain.ar1:
            variants["independent years"] = chain.stock_recruitment
        variants |= others
        limits = tables.limits({label: fit.draws("lrp") for label, fit in variants.items()}, REFERENCE_LEVEL)
        caption = self.words("sensitivity_caption", estimates=limits["estimate"])
        self.table(limits.rename(columns={"metric": "assumption"}), "sensitivity", caption)
        self.compared(*(replace(fit, name=f"stock-recruitment, {label}", warnings=[]) for label, fit in others.items()))

    def _parameters(self) -> None:
        if self.has_curve and not self.chain.curve.edited:
            self.say(self.words("about_the_curves"))
        for stage, fit, rows in self.models():
            priors, coefficients = fit.priors.table(), tables.coefficients(fit)
            parameter = coefficients["term"].str.partition("[")[0]
            self.save_table(priors[priors["parameter"].isin(parameter)], f"{stage}-priors")
            self.save_table(coefficients, fit.name)
            self.save_table(tables.summary(fit, rows), f"{fit.name}-summary")
            if "sScaling" in fit.terms and not self.chain.recruit_errors.any():
                priors.loc[priors["parameter"] == "sScaling", "meaning"] = "SD of log recruits about the curve"
            explained = coefficients.assign(parameter=parameter).merge(priors)
            caption = (
                f"The model '{fit.name}': posterior medians, with 95% intervals. Replace a prior with -p prior.TERM."
            )
            if stage in curves.NAMES and self.chain.ar1:
                caption += " This fit takes the years as independent, and is given for comparison."
            self.table(
                explained[["term", "meaning", "prior", "estimate", "lower", "upper"]], f"{fit.name}-parameters", caption
            )

    def methods(self) -> None:
        """End with a paragraph of methods for your own report, and its references."""
        skipped = self.study.skipped()
        status = [f"Skipped: it needs {skipped[stage]}." if stage in skipped else "Run" for stage in STAGES]
        self.save_table(pd.DataFrame({"stage": list(STAGES), "turns": STAGES.values(), "status": status}), "stages")
        cite = ["thorley2020", "beverton1957", "ricker1954"] if self.has_curve else ["thorley2020"]
        priors = {model.fit.name: stated(model.fit.priors, model.fit.terms) for model in self.models()}
        self.fits = [model.fit for model in self.models()]
        self.end_with(cite, priors=priors, stages=self.stages_in_words())

    def stages_in_words(self) -> str:
        return self.words("curve_methods")
