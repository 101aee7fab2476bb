"""The report's priors, and those that replace some of them for a user's study."""

import numpy as np
import pandas as pd

from fishbook.inference.priors import POSITIVE, Prior, Priors

PRIORS = Priors(
    bDensity=Prior("Normal(0, 2)", "Log fish per metre at a typical site in a typical year"),
    bDensityRkm=Prior("Normal(0, 2)", "Effects of river kilometre, to the powers 1 to 4, on log density"),
    bEfficiency=Prior("Normal(0, 5)", "Logit of the share of fish that a swimmer sees"),
    bEfficiencyIndex=Prior("Normal(0, 5)", "Change in that at index sites"),
    bEfficiencyMarking=Prior("Normal(0, 5)", "Change in that at sites with marked fish"),
    bEfficiencyMarkingIndex=Prior("Normal(0, 5)", "Further change at index sites with marked fish"),
    sDensitySite=Prior("Uniform(0, 5)", "SD of log density among sites", POSITIVE),
    sDensityYear=Prior("Uniform(0, 5)", "SD of log density among years", POSITIVE),
    sDispersion=Prior("Gamma(0.01, 0.01)", "Negative binomial shape; smaller is more clumped", POSITIVE),
    sEfficiencySwimmer=Prior("Uniform(0, 5)", "SD of logit efficiency among swimmers", POSITIVE),
    bWeight=Prior("Normal(-10, 5)", "Intercept of log mass (g) on log length (mm)"),
    bWeightLength=Prior("Normal(3, 2)", "Exponent of length"),
    sWeight=Prior("Normal(-2, 5)", "Log of the SD of log mass"),
    sWeightYear=Prior("Normal(-2, 5)", "Log of the SD of condition among years"),
    bFecundity=Prior("Uniform(0, 5)", "Eggs of a notional female of one gram", POSITIVE),
    bFecundityWeight=Prior("Uniform(0, 2)", "Exponent of mass"),
    sFecundity=Prior("Uniform(0, 1)", "SD of log fecundity", POSITIVE),
    bLength=Prior("Normal(6, 2)", "Log mean length of spawners (mm) at the usual mass of the catch"),
    bLengthCatch=Prior("Normal(0.33, 0.2)", "Its slope on log catch mass; length goes as about the cube root of mass"),
    sLength=Prior("HalfNormal(0.2)", "SD of log mean length about that line", POSITIVE),
    a=Prior("Uniform(0, 1)", "Recruits per unit of stock when the stock is very small", POSITIVE),
    b=Prior("Uniform(0, 0.1)", "Density dependence, per unit of stock", POSITIVE),
    sScaling=Prior("Uniform(0, 5)", "Residual SD of log recruits, as a multiple of its standard error", POSITIVE),
    Smax=Prior("LogNormal(0, 2)", "The stock that gives most recruits, in the Ricker curve", POSITIVE),
    phi=Prior("Normal(0, 0.5)", "Correlation of one year's error with the next year's, from -1 to 1"),
    bSurvival=Prior("Normal(0, 2)", "Logit of survival from age 1 to age 2"),
    sRecruits=Prior("HalfNormal(2)", "Residual SD of log age-2 abundance", POSITIVE),
)
TERMS = {
    "abundance": list(PRIORS)[:10],
    "condition": ["bWeight", "bWeightLength", "sWeight", "sWeightYear"],
    "fecundity": ["bFecundity", "bFecundityWeight", "sFecundity"],
    "spawner-size": ["bLength", "bLengthCatch", "sLength"],
    "stock-recruitment": ["a", "b", "sScaling"],
    "ricker": ["a", "Smax", "sScaling"],
    "stock-recruitment-ar1": ["a", "b", "sScaling", "phi"],
    "ricker-ar1": ["a", "Smax", "sScaling", "phi"],
    "survival": ["bSurvival", "sRecruits"],
}
# Under the report's prior, swimmers who count alike can be explained by all of them seeing every fish.
FOR_ANY_CREW = {"sEfficiencySwimmer": "HalfNormal(0.5)"}


def scaled_to(years: pd.DataFrame) -> dict[str, str]:
    """Priors for the curves in any units: those of `model.stock_recruit`, which bends at the median stock."""
    stock, recruits, se = years.loc[years["recruits"] > 0, ["stock", "recruits", "sd_log_recruits"]].median()
    return {
        "a": f"LogNormal({np.log(2 * recruits / stock):.6g}, 2)",
        "b": f"LogNormal({-np.log(stock):.6g}, 2)",
        "Smax": f"LogNormal({np.log(stock):.6g}, 2)",
        "sScaling": f"Uniform(0, {5 / se:.4g})",
    }
