"""Refuse options that do not suit a study. `check` and the fit both ask, so this must not import PyMC."""

from collections.abc import Sequence

from fishbook.errors import InputError, suggest
from fishbook.mark_recapture.captures import Captures, Samples
from fishbook.mark_recapture.schema import OPTIONS, RATES


def check_choices(**chosen: str | None) -> None:
    for name, value in chosen.items():
        try:
            if value is not None:
                OPTIONS[name].read(value)
        except ValueError as error:
            raise InputError(f"There is no {name} '{value}'. {error}") from None


def check(study: Captures | Samples, version: str, vary: Sequence[str], augmented_size: int | None) -> None:
    check_choices(version=version)
    if unknown := set(vary) - set(RATES):
        raise InputError(f"'{min(unknown)}' is not a rate that can vary. {suggest(min(unknown), RATES)}")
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
