"""The options of a fit, and which of them suit a study. `check` and the fit both ask, so this must not import PyMC."""

from collections.abc import Sequence

from fishbook.errors import InputError
from fishbook.mark_recapture.captures import Captures, Samples
from fishbook.options import SEED, Option, number, one_of

RATES = ("survival", "capture", "recruitment")
OPTIONS = {
    "vary": Option(
        one_of(*RATES),
        "Rates that vary over time in the reported model: any of `survival,capture,recruitment`",
        many=True,
    ),
    "version": Option(
        one_of("corrected", "as-published"), "`corrected`, or the paper's entry probabilities, `as-published`"
    ),
    "augmented_size": Option(
        number(2, 1e12, whole=True), "M, the most fish that could ever have been present; chosen for you if left out"
    ),
    "seed": SEED,
}


def check_against(study: Captures | Samples, version: str, vary: Sequence[str], augmented_size: int | None) -> None:
    if study.closed:
        if set(vary) - {"capture"} or version != "corrected" or augmented_size:
            raise InputError(
                "The population is taken as closed, so nothing but capture can vary, and the model has no version or "
                "augmented size. Leave those options out, or use -p closed false."
            )
    elif len(study.occasions) < 3 and (vary or version != "corrected"):
        raise InputError(
            "With two occasions only the corrected model with constant rates can be fitted. Leave out vary and version."
        )
    elif version != "corrected" and not study.occasions.yearly:
        raise InputError("The version as-published is for yearly occasions. Leave it out, or use -p occasion year.")
    elif augmented_size is not None and augmented_size <= study.fish:
        raise InputError(f"augmented_size must exceed the {study.fish:,} fish caught. Raise it, or leave it out.")
