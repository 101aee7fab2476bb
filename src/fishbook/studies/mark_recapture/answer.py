"""What a tagging study answers."""

from dataclasses import replace

import numpy as np

from fishbook.inference.fit import Fit
from fishbook.inference.summary import scalars
from fishbook.mark_recapture import closed
from fishbook.mark_recapture.captures import Captures, Samples
from fishbook.mark_recapture.occasions import in_words
from fishbook.studies.answer import Answer, Quantity

# In a study shorter than this, survival over a whole year is an extrapolation.
SHORT_STUDY_YEARS = 0.75


def of_open(captures: Captures, fitted: Fit) -> Answer:
    occasions, rows = captures.occasions, fitted.estimates().set_index("term")
    draws = scalars(fitted.posterior, ["N", "S", "S_occasion", "p"])

    def quantity(term: str, name: str, unit: str = "", label: str = "") -> Quantity:
        return replace(
            Quantity.from_row(fitted.name, term, name, unit, rows.loc[term], label), draws=draws[term].ravel()
        )

    first, last = (f"N[{label}]" for label in occasions.labels[[0, -1]])
    found = Answer(
        last=quantity(last, f"abundance {occasions.when(-1)}", noun(captures), "Abundance on the last occasion (fish)"),
        first=quantity(first, f"abundance {occasions.when(0)}", noun(captures)),
        S=quantity("S", "survival per year", label="Survival per year"),
        p=quantity("p", "the chance of capture", label="Capture probability per occasion"),
    )
    if np.ptp(occasions.times) < SHORT_STUDY_YEARS:
        found["S_occasion"] = quantity("S_occasion", f"survival over {in_words(captures.median_gap)}")
    return found


def of_closed_fit(study: Captures | Samples, fitted: Fit) -> Answer:
    row = fitted.estimates(["N"]).iloc[0]
    return Answer(N=Quantity.from_row(fitted.name, "N", "abundance", noun(study), row, "Abundance (fish)"))


def of_closed(study: Captures | Samples, prior_power: float = closed.PRIOR_POWER, without: int | None = None) -> Answer:
    """Without drawing from the posterior, for the checks. The arguments are those of `closed.posterior`."""
    N, probability = closed.posterior(study.samples(), prior_power, without)
    estimate, lower, upper = map(float, closed.quantiles(N, probability, [0.5, 0.025, 0.975]))
    return Answer(N=Quantity("closed", "N", "abundance", noun(study), estimate, lower, upper))


def noun(study: Captures | Samples) -> str:
    """The species, if the table gives one by name."""
    for sheet in study.reading.sheets.values() if study.reading else []:
        species = sheet.frame["species"].dropna().unique() if "species" in sheet.frame else []
        if len(species) == 1 and species[0][0].isalpha():
            return species[0]
    return "fish"
