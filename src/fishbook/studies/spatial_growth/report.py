"""The report on aged fish."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
import pandas as pd

from fishbook.options import checked
from fishbook.spatial_growth import analysis, plots, validation
from fishbook.spatial_growth.fish import FEWEST_AGES, Fish
from fishbook.spatial_growth.model import Specification, category_terms
from fishbook.spatial_growth.results import GrowthFit
from fishbook.spatial_growth.smooth import SmoothFit
from fishbook.studies.common_report import Parts, Report
from fishbook.studies.spatial_growth import answer, checks, lengths
from fishbook.studies.spatial_growth.schema import OPTIONS, TABLES

FEWEST_LAKES_TO_VALIDATE = 5
# With fewer lakes than this, simulations found the intervals for a typical lake somewhat too narrow.
ENOUGH_LAKES = 15
# Before t0 the curve has no length.
SHORTEST_CM = 0.01
# A lake with fewer fish gets no curve of its own.
FEWEST_IN_A_LAKE = 15
STRUCTURES = pd.DataFrame(
    [
        ("by-lake", "A lake is always fast or always slow", "A normal effect per lake"),
        ("by-time", "A year is good or bad everywhere", "A normal effect per year"),
        ("both", "Both, added together", "A normal effect per lake, plus one per year"),
        ("by-survey", "Lakes differ, and each has good and bad years", "A normal effect per lake, plus one per survey"),
        (
            "ar1-st",
            "Lakes drift, and near neighbours drift together",
            "A Matérn field in space, autoregressive in time",
        ),
    ],
    columns=["model", "belief", "v"],
)
MEANINGS = {
    "omega0": "Early growth rate, {unit} a year",
    "linf": "L-infinity, {unit}",
    "linf[female]": "L-infinity of females, {unit}",
    "linf[male]": "L-infinity of males, {unit}",
    "t0": "Age at which the curve has zero length, years",
    "K": "How quickly length nears L-infinity, per year",
    "sigma": "SD of log length among fish of one age",
    "sd_linf": "SD of log L-infinity among lakes",
    "sd_t0": "SD of t0 among lakes, years",
    "sd_lake": "SD of log growth rate among lakes",
    "sd_year": "SD of log growth rate among years",
    "sd_survey": "SD of log growth rate among the surveys of a lake",
    "sd_kind_year": "SD of log growth rate among the kinds of fish within a year",
    "sd_field": "SD of log growth rate among all surveys",
    "range_km": "Distance at which lakes are barely alike (correlation 0.14), km",
    "rho": "Correlation of a lake's growth rate from one year to the next",
}
IN_CM = ["omega0", "linf", "linf[female]", "linf[male]"]


class _AgedFishReport(Report):
    chapter, tables = "spatial-growth", TABLES
    fish: Fish

    def _find_contrasts(self, fit: lengths.Fitted, refit: Callable[[Fish], lengths.Fitted]) -> None:
        """Of each category, or else of a few lakes. They lead the answer."""
        fish, compared = fit.fish, fit
        if not fish.categories and 1 < len(fish.lakes) < analysis.FEW_LEVELS:
            ages = pd.Series(fish.age).groupby(fish.lake_idx).agg(["nunique", "size"])
            if ages["nunique"].min() >= FEWEST_AGES and ages["size"].min() >= FEWEST_IN_A_LAKE:
                compared = refit(analysis.with_lakes_as_kinds(fish))
        names = list(compared.fish.categories)[: 1 if isinstance(compared, SmoothFit) else None]
        self.contrasts = [lengths.Contrast(compared, name) for name in names if compared.converged]
        self.at_ages = lengths.at_ages(fit)

    def _keep_lengths(self, fit: lengths.Fitted) -> None:
        self.keep_estimates(lengths.in_cm(fit), "lengths")
        for number, contrast in enumerate(self.contrasts):
            self.keep_estimates(contrast.estimates(), f"lengths-of-kinds-{number}")

    def parts(self) -> Parts:
        return super().parts() | {"contrasts": self._contrasts, "sampling": self._sampling}

    def _contrasts(self) -> None:
        for number, contrast in enumerate(self.contrasts, 1):
            caption = self.words("contrast_table_caption", contrast=contrast)
            self.table(contrast.table(), "contrast" if number == 1 else f"contrast-{number}", caption)

    def _sampling(self) -> None:
        alt = "Bar charts of the number of fish of each age and, if there are several years, of lakes surveyed in each."
        self.draw(plots.effort_by_year(self.fish), "sampling", alt)
        if self.fish.positions is not None:
            self.draw(plots.lakes(self.fish), "lakes", "Map of the lakes, with their names.")


class LengthReport(_AgedFishReport):
    """The report on aged fish whose growth curve cannot be estimated."""

    example = "young"

    def answer(self, fit: SmoothFit, rivals: Mapping[str, Fish] | None = None) -> None:
        """Check the fit, and give the answer. `rivals` has the fish as they would be without some assumption."""
        self.fit, self.fish = fit, fit.fish
        self._find_contrasts(fit, analysis.fit_lengths)
        self.quantities, self.findings = self.at_ages, checks.findings(fit, self.contrasts, rivals)
        self.ages = lengths.sampled_ages(fit.fish)
        self._keep_lengths(fit)
        self.open_with(fit.fish.reading, [self.words("unused_covariates")])

    def in_short(self) -> str:
        return self.words("lengths_in_short")

    def parts(self) -> Parts:
        return super().parts() | {"lengths": self._lengths, "length-at-age": self._length_at_age}

    def _lengths(self) -> None:
        contrast = next(iter(self.contrasts), None)
        drawing = lengths.figure(contrast.fitted if contrast else self.fit, contrast)
        self.draw(
            drawing, "lengths", "Length against age, with a line through the fish over the ages that were sampled."
        )

    def _length_at_age(self) -> None:
        unit, per_cm = self.fish.unit
        table = per_cm * self.fit.typical_lengths(np.array(self.ages))[answer.LIMITS]
        table.insert(0, "age", self.ages)
        caption = "Typical length at each well-sampled age, with 95% intervals. Single fish scatter more widely."
        self.table(table.rename(columns={"estimate": f"length ({unit})"}), "length-at-age", caption)

    def methods(self) -> None:
        """End with a paragraph of methods for your own report."""
        self.show_methods(self.words("lengths_methods"), [])


class GrowthReport(_AgedFishReport):
    """The report on aged fish."""

    def answer(self, fit: GrowthFit, rivals: Mapping[str, Fish] | None = None) -> None:
        """Check the fit, and give the answer. `rivals` has the fish as they would be without some assumption."""
        self.describe(fit)
        self.findings = checks.findings(fit, self.contrasts, rivals)
        self.keep(fit)
        self._keep_lengths(fit)
        if self.contrasts:
            # The answer is then a difference at ages that were sampled, which does not rest on L-infinity.
            self.open_with(self.fish.reading, analysis.cautions(self.contrasts[0].fitted.fish))
            return
        if len(self.fish.lakes) > 1:
            self.keep_estimates(lengths.linf_and_k(fit, fit.curves_of_lakes()), "lakes")
        self.open_with(self.fish.reading, [*checks.cautions(fit), *analysis.cautions(self.fish)])

    def describe(self, fit: GrowthFit) -> None:
        self.fit, self.fits, self.models, self.fish = fit, [fit], [fit], fit.fish
        self.quantities, (self.unit, self.per_cm) = answer.of(fit), fit.fish.unit
        self.beyond = checks.beyond_the_fish(fit)
        self._find_contrasts(fit, _fit_lakes_as_kinds)
        self.each_curve = pd.DataFrame()
        if self.contrasts and isinstance(compared := self.contrasts[0].fitted, GrowthFit):
            self.each_curve = self._curves_of(self.contrasts[0].category, compared, self.contrasts[0].curves())
        elif len(self.fish.lakes) > 1:
            self.each_curve = self._curves_of("lake", fit, fit.curves_of_lakes())

    def _curves_of(self, kind: str, fit: GrowthFit, curves: dict[str, np.ndarray]) -> pd.DataFrame:
        rows = lengths.linf_and_k(fit, curves)[answer.LIMITS].to_numpy()
        columns = [f"L-infinity ({self.unit})", "L lower", "L upper", "K (per year)", "K lower", "K upper"]
        return pd.DataFrame(
            np.hstack([self.per_cm * rows[::2], rows[1::2]]), pd.Index(list(curves), name=kind), columns
        )

    def warnings_of(self, fit: GrowthFit) -> list[str]:
        return fit.doubts

    def parts(self) -> Parts:
        return super().parts() | {
            "curves": self._curves,
            "residuals": self._residuals,
            "length-at-age": self._length_at_age,
            "surveys": self._surveys,
            "parameters": self._parameters,
        }

    def _curves(self) -> None:
        if self.contrasts:
            alt = "Length against age, with a curve for each kind of fish."
            self.draw(lengths.figure(self.contrasts[0].fitted, self.contrasts[0]), "lengths", alt)
            self.save_figure(plots.curves(self.fit), "curves")
            return
        self.draw(
            plots.curves(self.fit),
            "curves",
            "Length against age, with the fitted growth curve through a cloud of fish.",
        )

    def _residuals(self) -> None:
        alt = "Residuals against age, fitted length and any years, and a normal quantile plot."
        self.draw(plots.residuals(self.fit), "residuals", alt)

    def _length_at_age(self) -> None:
        fish, unit = self.fish, self.unit
        caught = pd.Series(fish.length * self.per_cm).groupby(fish.age.astype(int))
        table = caught.agg(["size", "median"]).reset_index().set_axis(["age", "fish", f"their median ({unit})"], axis=1)
        for prefix, code in ({"": 0} if fish.female is None else {"female ": 0.5, "male ": -0.5}).items():
            lengths = self.fit.typical_lengths(table["age"].to_numpy(), code)[answer.LIMITS]
            lengths = self.per_cm * lengths.where(lengths["estimate"] > SHORTEST_CM)
            table[[f"{prefix}curve ({unit})", f"{prefix}lower", f"{prefix}upper"]] = lengths.to_numpy()
        if fish.categories:
            # That curve is midway among the kinds, and so is no fish's. Each kind's is in the table of contrasts.
            self.save_table(table, "length-at-age")
        else:
            self.table(table, "length-at-age", self.words("length_at_age_caption"))
        if len(self.each_curve):
            self.table(self.each_curve, "each-curve", self.words("each_curve_caption"))

    def _surveys(self) -> None:
        rates = self.fit.growth_rates()
        terms = "omega[" + rates["lake"].astype(str) + "," + rates["year"].astype(str) + "]"
        self.keep_estimates(rates.assign(model=self.fit.name, term=terms), "rates")
        self.save_table(rates, "growth-rates")
        if self.fish.surveys > 1:
            self.heading("Growth in each survey")
            self.say(self.words("about_surveys"))
            self.draw(
                plots.ranked_rates(self.fit),
                "growth-rates",
                "A point and an interval for each survey, in order of growth rate.",
            )

    def compare(self, fits: Sequence[GrowthFit]) -> None:
        """Rank the fits of `analysis.fit_allowed`, and show whether the choice among them matters."""
        self.models, ranking = list(fits), analysis.ranking(fits)
        self.keep(*fits)
        self.save_table(STRUCTURES, "structures")
        self.save_table(ranking, "models")
        estimates = pd.concat(map(self._in_own_unit, fits))
        coefficients = plots.coefficients(estimates, ["omega0", *self.fish.covariates], self.unit)
        if len(fits) == 1:
            self.save_figure(coefficients, "coefficients")
            self.save_figure(plots.residuals_by_survey(fits), "survey-residuals")
            return
        self.heading("Does the choice of model matter?")
        self.say(self.words("about_models"))
        ranked = STRUCTURES[["model", "belief"]].merge(ranking).sort_values("AIC")
        self.table(
            ranked,
            "model-ranking",
            "The models that these data allow, best first.",
            formats={"AIC": ",.1f", "ΔAIC": ",.1f"},
        )
        self.compared(*(each for each in fits if each is not self.fit))
        self.draw(
            coefficients, "coefficients", "A panel per coefficient, each with an estimate and interval for every model."
        )
        self.say(self.words("about_shared_surveys"))
        self.draw(
            plots.residuals_by_survey(fits),
            "survey-residuals",
            "A panel per model, each with the mean residual of every survey.",
        )
        for spatial in (each for each in fits if each.model.field):
            self.draw(
                plots.growth_maps(spatial),
                "growth-maps",
                "A small map for each year, with lakes coloured by growth rate.",
            )

    @checked(OPTIONS)
    def cross_validate(self, fits: Sequence[GrowthFit], folds: int, scheduler: str | None = None) -> None:
        """Score how well each model predicts lakes that are left out, in this many `folds`. With 0, nothing is done."""
        if not folds:
            return
        if folds < 2 or len(self.fish.lakes) < max(folds, FEWEST_LAKES_TO_VALIDATE):
            needs = f"two folds, {FEWEST_LAKES_TO_VALIDATE} lakes, and a lake for every fold"
            self.warn([f"Cross-validation was skipped: it needs at least {needs}."])
            return
        self.heading("How well would the models predict a new lake?")
        fold_of_lake = np.arange(len(self.fish.lakes)) % folds
        scores = [
            {"model": fit.name, **validation.summary(validation.cross_validate(fit, fold_of_lake, scheduler))}
            for fit in fits
        ]
        self.table(pd.DataFrame(scores), "cross-validation", self.words("cross_validation_caption"))

    def _parameters(self) -> None:
        self.say(self.words("about_variation", enough_lakes=ENOUGH_LAKES))
        self.save_table(self.fit.estimates().drop(columns="model"), "best-model")
        meanings = {term: meaning.format(unit=self.unit) for term, meaning in MEANINGS.items()}
        meanings |= {name: f"Change in log growth rate when {name} rises by two SDs" for name in self.fish.covariates}
        for name in self.fish.categories:
            first, *others = self.fish.levels(name)
            for level in others:
                parts = ("log early growth rate", "log L-infinity", "t0")
                meanings |= {
                    term: f"The {what} of {level}, less that of {first}"
                    for term, what in zip(category_terms(name, level), parts, strict=True)
                }
        estimates = self._in_own_unit(self.fit).drop(columns="model")
        estimates.insert(1, "meaning", estimates["term"].map(meanings))
        self.table(estimates, "terms", self.words("terms_caption"))
        if self.fish.surveys == 1:
            self.say("Growth was not compared among lakes or years, because these fish are one sample.")
        elif skipped := analysis.ruled_out(self.fish):
            self.say("Not fitted:", *skipped.values())

    def _in_own_unit(self, fit: GrowthFit) -> pd.DataFrame:
        estimates = fit.estimates()
        estimates.loc[estimates["term"].isin(IN_CM), [*answer.LIMITS, "sd"]] *= self.per_cm
        return estimates

    def methods(self) -> None:
        """End with a paragraph of methods for your own report, and its references."""
        self.end_with(["cahill2020", "gallucci1979"])


def _fit_lakes_as_kinds(fish: Fish) -> GrowthFit:
    model = "by-time" if len(fish.years) > 1 else "single-curve"
    return analysis.fit_specification(fish, Specification(model), "lake-contrast")
