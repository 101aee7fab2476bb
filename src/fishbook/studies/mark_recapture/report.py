"""The reports on a tagging study: `OpenReport` where fish die and arrive, and `ClosedReport` where they do not."""

from collections.abc import Callable, Sequence

import pandas as pd

from fishbook.errors import InputError
from fishbook.inference.fit import Fit
from fishbook.mark_recapture import analysis, closed, misfit, plots
from fishbook.mark_recapture.captures import Captures, Samples
from fishbook.mark_recapture.occasions import MOST_OCCASIONS, in_words
from fishbook.mark_recapture.options import RATES
from fishbook.studies.common_report import Parts, Report, stated
from fishbook.studies.mark_recapture import answer, checks, figures, selectivity
from fishbook.studies.mark_recapture.reader import MOST_UNTAGGED
from fishbook.studies.mark_recapture.schema import TABLES
from fishbook.studies.mark_recapture.two_events import Events

# The most occasions whose table of recaptures fits on a page, with dates for headers and with numbers.
MOST_DATES_SHOWN, MOST_NUMBERS_SHOWN = 8, 16


def _last_date(study: Captures | Samples) -> str:
    """An occasion is labelled by its first date, and may run on for days."""
    frame = next(iter(study.reading.sheets.values())).frame if study.reading else {}
    return (
        f"{frame['date'].max():%Y-%m-%d}" if study.occasions.dated and "date" in frame else study.occasions.labels[-1]
    )


class _TaggingReport(Report):
    chapter, tables = "mark-recapture", TABLES

    def _begin(self, study: Captures | Samples, fit: Fit, seed: int) -> None:
        self.study, self.fit, self.fits, self.seed, self.occasions = study, fit, [fit], seed, study.occasions
        self.tagged = isinstance(study, Captures)
        self.visits = int(study.sampled.sum()) if isinstance(study, Captures) else len(study.occasions)
        self.in_calendar = study.occasions.dated or study.occasions.labels[0] > MOST_OCCASIONS
        self.untagged = sum(len(sheet.aside) for sheet in study.reading.sheets.values()) if study.reading else 0
        self.most_untagged = MOST_UNTAGGED
        self.keep(fit)
        self.estimates = fit.estimates().drop(columns="model")
        self.save_table(self.estimates[self.estimates["term"].str.match("N(?!_ever)")], "abundance")
        self.last_date = _last_date(study)

    def parts(self) -> Parts:
        return super().parts() | {"recaptures": self._recaptures, "catches": self._catches, "fish": self._fish}

    def _recaptures(self) -> None:
        if not isinstance(self.study, Captures):
            return
        if len(self.occasions) > (MOST_DATES_SHOWN if self.occasions.dated else MOST_NUMBERS_SHOWN):
            self.save_table(self.study.recapture_table(), "recaptures")
            self.say(
                "The file tables/recaptures.csv follows the fish first caught on each occasion through the later ones."
            )
        else:
            self.table(self.study.recapture_table(), "recaptures", self.words("recaptures_caption"))

    def _catches(self) -> None:
        if self.study.strata:
            return
        counts = misfit.counts(self.study, self.fit, self.seed)
        if counts["recaptures"].expected.any(axis=0).sum() > 1:
            alt = "Counts of fish on each occasion, as crosses, beside the intervals that the model predicts."
            self.draw(figures.catches(counts, self.occasions), "catches", alt)

    def _fish(self) -> None:
        study = self.study
        if not isinstance(study, Captures):
            return
        needs = {
            "a map": ("latitude", "longitude"),
            "a plot of condition": ("length_mm", "mass_kg"),
            "a plot of growth": ("age", "length_mm"),
        }
        possible = [name for name, columns in needs.items() if study.has(*columns)]
        self.not_run += [f"{name}, which needs {' and '.join(needs[name])}" for name in needs if name not in possible]
        if possible:
            self.heading("The fish")
        if "a map" in possible:
            alt = "Map of first captures and recaptures, with lines joining those of the same fish."
            self.draw(plots.locations(study), "locations", alt)
        if "a plot of condition" in possible:
            alt = "Scatter plot of mass against length, with lines joining the captures of each recaptured fish."
            self.draw(plots.sizes(study, "length_mm", "mass_kg"), "mass-at-length", alt)
        if "a plot of growth" in possible:
            alt = "Scatter plot of length against age, with lines joining the captures of each recaptured fish."
            self.draw(plots.sizes(study, "age", "length_mm"), "length-at-age", alt)

    def _terms(self, parameters: pd.DataFrame, meanings: dict[str, str]) -> None:
        self.save_table(parameters, "parameters")
        explained = parameters.copy()
        explained.insert(1, "meaning", explained["term"].str.partition("[")[0].map(meanings))
        self.table(explained, "terms", self.words("terms_caption"))


class OpenReport(_TaggingReport):
    """The report on a population that fish join and leave."""

    study: Captures

    def answer(
        self,
        captures: Captures | Samples,
        fit: Fit,
        refit: Callable[[Captures], Fit],
        seed: int = 1,
        rivals: Sequence[Fit] = (),
    ) -> None:
        """Check the fit, and give the answer.

        `refit` fits the same model to only some of the fish. `rivals` are the fits of `analysis.fit_variants`.
        """
        if isinstance(captures, Samples) or captures.closed:
            raise InputError(
                "These data are from a closed population, which has a notebook of its own. `fishbook run "
                "mark-recapture --data FILE` chooses it. If fish did die or arrive, set closed = False."
            )
        self._begin(captures, fit, seed)
        self.version, self.size = fit.posterior.attrs["version"], fit.posterior.attrs["augmented_size"]
        self.varying = [rate for rate in RATES if f"sd_{rate}" in fit.terms]
        self.gap, self.variants = in_words(captures.median_gap), 0
        self.quantities, self.short = answer.of_open(captures, fit), answer.is_short(captures)
        self.findings = checks.findings(captures, fit, refit, seed, rivals)
        self.open_with(captures.reading)

    def parts(self) -> Parts:
        return super().parts() | {
            "abundance": self._abundance,
            "predictive-check": self._predictive_check,
            "parameters": self._parameters,
        }

    def _abundance(self) -> None:
        alt = (
            "Line of estimated abundance over time inside a shaded interval, above bars of the fish known to be alive."
        )
        assert self.quantities
        self.draw(figures.open_abundance(self.study, self.fit, self.quantities), "abundance", alt)

    def _predictive_check(self) -> None:
        discrepancy = analysis.freeman_tukey(self.study, self.fit, self.seed)
        above = (discrepancy["replicated"] > discrepancy["observed"]).mean()
        alt = "Scatter plot of replicated against observed discrepancy, with a one-to-one line."
        self.draw(plots.predictive_check(discrepancy), "predictive-check", alt, above=above)

    def compare(self, variants: Sequence[Fit]) -> None:
        """Rank the fits of `analysis.fit_variants`, and warn if one predicts clearly better than the one reported."""
        self.variants = len(variants)
        latest = pd.concat(each.estimates(["N"]).tail(1) for each in variants)
        ranking = analysis.compare(self.study, variants).merge(latest.drop(columns=["term", "sd"]))
        self.table(
            ranking.rename(columns={"estimate": f"N in {self.occasions.labels[-1]}"}),
            "variants",
            self.words("variants_caption"),
            formats=dict.fromkeys(["elpd", "difference", "se"], ",.1f"),
        )
        # A notebook of an earlier release fits these only after its answer.
        if not (finding := checks.steady_rates(self.study, self.fit, variants)).passed:
            self.warn([finding.text])
        self.compared(*(each for each in variants if each is not self.fit))
        alt = "Three panels of survival, capture probability and recruitment over time, each value with an interval."
        self.draw(plots.yearly_rates(self.study, variants[-1]), "yearly-rates", alt)

    def _parameters(self) -> None:
        self.say(self.words("about_the_model"))
        caption = "The priors: what was assumed before the data. Replace one with -p prior.NAME."
        self.table(self.fit.priors.table(), "priors", caption)
        meanings = {name: prior.meaning for name, prior in self.fit.priors.items()} | {
            "S": "Survival per year",
            "S_occasion": f"Survival over {self.gap}, the median gap between occasions",
            "B": "Fish that join in a year and are alive at its end",
            "N_ever": "Fish that were present on at least one occasion",
        }
        terms = self.estimates["term"]
        # A study of weeks says nothing of a whole year.
        self._terms(self.estimates[~terms.str.endswith("]") & ~(terms.isin(["S", "B"]) & self.short)], meanings)
        self.draw(
            plots.posteriors(self.fit), "posteriors", "Four panels of posterior densities, with a curve for each chain."
        )

    def methods(self) -> None:
        """End with a paragraph of methods for your own report, and its references."""
        cite = ["jolly1965", "seber1965", "kery2012"]
        if self.variants:
            cite.append("vehtari2017")
        else:
            self.not_run.append("the comparison of models in which different rates change over time")
        self.end_with(cite, priors=stated(self.fit.priors, self.fit.terms))


class ClosedReport(_TaggingReport):
    """The report on a population that no fish joined or left during the study."""

    example = "closed"

    def answer(self, study: Captures | Samples, fit: Fit, seed: int = 1) -> None:
        """Check the fit, and give the answer."""
        if not study.closed:
            raise InputError(
                "These data were not read as a closed population. Set closed = True, or use the notebook study."
            )
        self._begin(study, fit, seed)
        self.quantities, self.findings = answer.of_closed_fit(study, fit), checks.findings(study, fit, seed=seed)
        self.pooled = answer.of_closed(study)["N"]
        self.open_with(study.reading)

    def parts(self) -> Parts:
        return super().parts() | {
            "selectivity": self._selectivity,
            "abundance": self._abundance,
            "samples": self._samples,
            "formulas": self._formulas,
            "parameters": self._parameters,
        }

    def _selectivity(self) -> None:
        sheet = next(iter(self.study.reading.sheets.values())) if self.study.reading else None
        events = Events.of(sheet) if sheet else None
        if not (sheet and events and (tests := selectivity.tests(sheet, events))):
            return
        rows = [(test.header, test.p_first, test.p_second) for test in tests]
        table = pd.DataFrame(rows, columns=["column", "first event", "second event"])
        self.table(
            table, "selectivity", self.words("selectivity_caption"), formats=dict.fromkeys(table.columns[1:], ".2g")
        )
        if tests[0].by_size:
            alt = "Three rising curves of the share of fish below each length: marked, examined and recaptured."
            self.draw(figures.sizes(sheet.numbers(tests[0].header), events, tests[0].header), "sizes", alt)

    def _abundance(self) -> None:
        assert self.quantities
        alt = "Histogram of the probability of each abundance, with the estimate and its 95% interval marked."
        self.draw(figures.closed_abundance(self.fit.draws("N"), self.quantities["N"]), "abundance", alt)

    def _samples(self) -> None:
        if strata := self.study.strata:
            rows = [(name, each.marked[1], each.caught[1], each.recaptures) for name, each in strata.items()]
            table = pd.DataFrame(rows, columns=["stratum", "marked", "examined", "recaught"])
            table = table.join(self.fit.estimates(["N_stratum"])[["estimate", "lower", "upper"]])
            self.table(table, "strata", "The counts in each stratum, and its abundance with 95% intervals.")
            return
        samples = self.study.samples()
        counts = {"caught": samples.caught, "recaught": samples.recaught, "marked at large": samples.marked}
        self.table(
            pd.DataFrame({"occasion": self.occasions.labels, **counts}), "samples", self.words("samples_caption")
        )

    def _formulas(self) -> None:
        formulas = closed.classical(self.study)
        self.table(formulas, "classical", self.words("classical_caption", formulas=list(formulas["method"])))

    def _parameters(self) -> None:
        meanings = {"N": "Fish present at the start", "N_stratum": "Those of that stratum"}
        self._terms(self.estimates, meanings | {"p": "Probability of capture on that occasion"})

    def methods(self) -> None:
        """End with a paragraph of methods for your own report, and its references."""
        self.end_with(["otis1978"])
