"""What a snorkel survey's design can tell apart, and what follows from the abundance model's coefficients."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from scipy.special import expit

FEWEST_PLACES = 10


def rkm_powers(visits: pd.DataFrame) -> np.ndarray:
    """Visit by power: standardised river kilometre, or zeros if it was not recorded."""
    rkm = visits["rkm"].to_numpy(dtype=float) if "rkm" in visits else np.zeros(len(visits))
    return ((rkm - rkm.mean()) / (rkm.std() or 1))[:, None] ** np.arange(1, 5)


def levels(visits: pd.DataFrame) -> dict[str, Any]:
    """The coordinates of a model of these visits."""
    return {name: pd.factorize(visits[name], sort=True)[1] for name in ("site", "year", "swimmer")} | {
        "power": range(1, 5)
    }


def usable_trials(visits: pd.DataFrame, trials: pd.DataFrame) -> pd.DataFrame:
    """The trials made under the designs that were counted, or all of them as one if there are none such."""
    own = trials[trials["index"].isin(visits["index"])]
    return own if len(own) else trials.assign(index=visits["index"].iloc[0])


def unidentified(visits: pd.DataFrame, trials: pd.DataFrame) -> dict[str, str]:
    """The terms about which the design says nothing, and why. Left in, their priors would set the totals."""
    compared = visits.groupby("index")["marking"].nunique() == 2
    both_designs = visits["index"].nunique() == 2 and trials["index"].nunique() == 2
    needs = {
        "bDensityRkm": (
            "rkm" in visits and visits["rkm"].nunique() >= FEWEST_PLACES,
            f"a trend along the river needs {FEWEST_PLACES} different river kilometres",
        ),
        "bEfficiencyIndex": (both_designs, "an effect of design needs counts and resightings under both designs"),
        "bEfficiencyMarking": (compared.any(), "an effect of marking needs counts with and without marked fish"),
        "bEfficiencyMarkingIndex": (
            both_designs and compared.all(),
            "a separate effect of marking at index sites needs those counts under both designs",
        ),
        "sDensitySite": (
            1 < visits["site"].nunique() < len(visits),
            "differences among sites need several sites, and repeat visits",
        ),
        "sDensityYear": (visits["year"].nunique() > 1, "differences among years need several years"),
        "sEfficiencySwimmer": (visits["swimmer"].nunique() > 1, "differences among swimmers need several, by name"),
    }
    return {term: need for term, (met, need) in needs.items() if not met}


def log_density(visits: pd.DataFrame, values: Mapping[str, np.ndarray]) -> np.ndarray:
    """Block 1, for one set of values or for a draw on each row. Sites, years and swimmers are in sorted order."""
    along_river = values.get("bDensityRkm", np.zeros(4)) @ rkm_powers(visits).T
    effects = _of_visit(visits, values, "bDensitySite", "site") + _of_visit(visits, values, "bDensityYear", "year")
    return np.asarray(values["bDensity"])[..., None] + along_river + effects


def expected_counts(visits: pd.DataFrame, values: Mapping[str, np.ndarray]) -> np.ndarray:
    base, at_index, at_marking, at_both = (
        np.asarray(values.get(f"bEfficiency{name}", 0.0))[..., None]
        for name in ("", "Index", "Marking", "MarkingIndex")
    )
    index, marking = visits[["index", "marking"]].to_numpy(dtype=float).T
    logit = base + at_index * index + (at_marking + at_both * index) * marking
    efficiency = expit(logit + _of_visit(visits, values, "bEfficiencySwimmer", "swimmer"))
    return (
        np.exp(log_density(visits, values)) * efficiency * (visits["site_length_m"] * visits["proportion"]).to_numpy()
    )


def _of_visit(visits: pd.DataFrame, values: Mapping[str, np.ndarray], term: str, column: str) -> np.ndarray | float:
    return values[term][..., pd.factorize(visits[column], sort=True)[0]] if term in values else 0.0


def with_added_terms(visits: pd.DataFrame, posterior: xr.Dataset, added: np.ndarray) -> dict[str, xr.DataArray]:
    """The effects of site and year, once they also hold what a notebook has `added` to each visit's log density."""
    dummies = {name: pd.get_dummies(visits[name], dtype=float) for name in ("site", "year")}
    parts = added @ np.linalg.pinv(np.hstack(list(dummies.values()))).T
    parts = np.split(parts.reshape(*posterior["bDensity"].shape, -1), [dummies["site"].shape[1]], axis=-1)
    return {
        term: posterior.get(term, 0)
        + xr.DataArray(part, {name: dummies[name].columns.to_numpy()}, ("chain", "draw", name))
        for term, name, part in zip(("bDensitySite", "bDensityYear"), dummies, parts, strict=True)
    }


def totals(visits: pd.DataFrame, posterior: xr.Dataset, shoreline_km: float | None) -> xr.DataArray:
    """The fish in each year: at all of the sites together, or along the length of bank that they represent."""
    sites = pd.DataFrame(rkm_powers(visits), visits.index).assign(metres=visits["site_length_m"])
    sites = sites.groupby(visits["site"]).mean()
    metres = xr.DataArray(sites.pop("metres").to_numpy(), dims="site")
    if shoreline_km:
        metres = metres * 1000 * shoreline_km / metres.sum()
    log_density = posterior["bDensity"] + posterior.get("bDensitySite", 0)
    if "bDensityRkm" in posterior:
        powers = xr.DataArray(sites.to_numpy(), dims=("site", "power"))
        log_density = log_density + xr.dot(posterior["bDensityRkm"], powers, dim="power")
    one_year = xr.DataArray([0.0], {"year": visits["year"].to_numpy()[:1]}, "year")
    return xr.dot(np.exp(log_density), metres, dim="site") * np.exp(posterior.get("bDensityYear", one_year))
