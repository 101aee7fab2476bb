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
# Beyond what any tagging study of fish has found.
MOST_FISH, YEARLY_SURVIVAL = 1e9, (0.001, 0.995)


def is_short(captures: Captures) -> bool:
    return bool(np.ptp(captures.occasions.times) < SHORT_STUDY_YEARS)


def of_open(captures: Captures, fitted: Fit) -> Answer:
    """It is led by the last abundance, or in a study of one season by all the fish that came."""
    occasions, rows, fish = captures.occasions, fitted.estimates().set_index("term"), noun(captures)
    draws = scalars(fitted.posterior, ["N", "N_ever", "S", "S_occasion", "p"])

    def quantity(term: str, name: str, unit: str = "", label: str = "") -> Quantity:
        return replace(
            Quantity.from_row(fitted.name, term, name, unit, rows.loc[term], label), draws=draws[term].ravel()
        )

    first, last = (f"N[{label}]" for label in occasions.labels[[0, -1]])
    found = Answer(
        last=quantity(last, f"abundance {occasions.when(-1)}", fish, "Abundance on the last occasion (fish)"),
        S=quantity("S", "survival per year", label="Survival per year").within(*YEARLY_SURVIVAL),
        ever=quantity("N_ever", "the number present at some time", fish, "Fish present at some time"),
        first=quantity(first, f"abundance {occasions.when(0)}", fish),
        p=quantity("p", "the chance of capture", label="Capture probability per occasion"),
    )
    if is_short(captures):
        name = f"survival over {in_words(captures.median_gap)}"
        found = Answer(found.only("ever") | found | {"S": quantity("S_occasion", name, label=name.capitalize())})
    lead = next(iter(found))
    return Answer(found | {lead: found[lead].within(1, MOST_FISH)})


def headline(stated: Answer) -> Answer:
    """What the checks are about."""
    return stated.only(next(iter(stated)), "S")


def of_closed_fit(study: Captures | Samples, fitted: Fit) -> Answer:
    row = fitted.estimates(["N"]).iloc[0]
    abundance = Quantity.from_row(fitted.name, "N", "abundance", noun(study), row, "Abundance (fish)")
    return Answer(N=abundance.within(1, MOST_FISH))


def of_closed(study: Captures | Samples, prior_power: float = closed.PRIOR_POWER, without: int | None = None) -> Answer:
    """Without drawing from the posterior, for the checks. The arguments are those of `closed.posterior`."""
    return of_grid(study, *closed.posterior(study.samples(), prior_power, without))


def of_grid(study: Captures | Samples, N: np.ndarray, probability: np.ndarray, model: str = "closed") -> Answer:
    estimate, lower, upper = map(float, closed.quantiles(N, probability, [0.5, 0.025, 0.975]))
    return Answer(N=Quantity(model, "N", "abundance", noun(study), estimate, lower, upper))


def noun(study: Captures | Samples) -> str:
    """The species, if the table gives one by name."""
    for sheet in study.reading.sheets.values() if study.reading else []:
        species = sheet.frame["species"].dropna().unique() if "species" in sheet.frame else []
        if len(species) == 1 and species[0][0].isalpha():
            return species[0]
    return "fish"
