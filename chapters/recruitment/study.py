# ---
# jupyter:
#   fishbook:
#     sources:
#     - keogh/
#     shown_on:
#       data_path: keogh/steelhead_brood_SR.csv
#       where:
#         Year!:
#         - 2014
#         - 2015
#         - 2016
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # How many young fish are there, and how much stock is enough?

# %% tags=["parameters"]
data_path = None
columns = {}
where = {}
ignore = []
shoreline_km = None
age1_max_mm = 100
min_length_mm = 0
eggs_per_female = None
same_units = False
method = "general"
priors = {}
effort = "standard"
seed = 1

# %%
from dataclasses import replace

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from fishbook.display import diagnostics, style
from fishbook.display.tables import number
from fishbook.inference.fit import Fit
from fishbook.inference.summary import interval, thinned
from fishbook.recruitment import analysis, curves, data, lengths, plots, residuals, tables
from fishbook.recruitment.study import STAGES
from fishbook.studies.recruitment import answer, checks
from fishbook.studies.report import Report

report = Report("recruitment", data_path)
study = data.read(
    report.data_path,
    columns,
    shoreline_km,
    age1_max_mm,
    min_length_mm,
    where=where,
    ignore=ignore,
    same_units=same_units,
    method=method,
)
chain = analysis.fit(study, priors=priors, effort=effort, seed=seed)
findings = checks.findings(chain)
report.answer(answer.sentences(chain), answer.headline(chain), answer.fits(chain), findings)

# %%
has_curve, (stock_unit, recruit_unit) = chain.has("stock-recruitment"), answer.units(chain)


def plot_curves() -> Figure:
    years = chain.stock_and_recruits
    figure, axes = style.panels(height=3.7, width=6.8)
    stock = np.linspace(0, 1.05**0.5 * years["stock"].max() ** 0.5, 151)[1:] ** 2
    for fit in (chain.stock_recruitment, chain.ricker):
        summary = interval(thinned(curves.predicted(fit, stock), 2000), np.median)
        if fit is chain.curve:
            style.band(axes, stock, summary, label=curves.NAMES[fit.name])
            top = max(summary["upper"].max(), years.get("upper", years["recruits"]).max())
        else:
            axes.plot(stock, summary["estimate"], "--", color=style.GREEN, label=curves.NAMES[fit.name])
    half = answer.headline(chain).iloc[1]
    axes.axvspan(half["lower"], half["upper"], color=style.RED, alpha=0.1, linewidth=0)
    axes.axvline(half["estimate"], color=style.RED, label="Stock for half of the most recruits")
    if "lower" in years:
        axes.vlines(years["stock"], years["lower"], years["upper"], color=style.GREY, linewidth=0.9)
    axes.plot(years["stock"], years["recruits"], "o", color=style.INK, markersize=4, clip_on=False)
    if same_units:
        axes.axline((0, 0), (1, 1), color=style.GREY, linestyle=":", label="Replacement")
    axes.set(xlim=(0, stock[-1]), ylim=(0, 1.05 * top))
    axes.set(xlabel=stock_unit[0].upper() + stock_unit[1:], ylabel=recruit_unit[0].upper() + recruit_unit[1:])
    axes.locator_params("x", nbins=5)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter("{x:,.10g}")
    style.legend_above(figure, axes)
    return figure


figures = {
    "stock-recruitment": (
        plot_curves,
        "Each point is a brood. The solid curve gives the answer, and the shaded bands are 95% intervals. Only years "
        "with a small stock can show where it bends.",
        "Recruits against stock, with Beverton-Holt and Ricker curves, and a vertical line at the reference point.",
    ),
    **{
        f"abundance-age{age}": (
            lambda age=age: plots.abundance(chain, age),
            f"Age-{age} fish by year, with 95% intervals. The years share one efficiency, so they err together.",
            f"Yearly totals of age-{age} fish, with intervals.",
        )
        for age in study.ages
    },
    "egg-deposition": (
        lambda: plots.egg_deposition(chain),
        "Eggs laid in each year, with 95% intervals.",
        "Egg deposition by year on a logarithmic scale.",
    ),
    "condition": (
        lambda: plots.condition(chain),
        "Mass at length in a typical year, with 95% intervals. With three years or more, also how each differed.",
        "Mass against length, with a fitted power curve.",
    ),
    "length-correction": (
        lambda: plots.length_correction(chain),
        "Above, each observer's lengths in the busiest year; the dotted line is the longest age-1 fish. Below, every "
        "observer in every year: the factor applied, and how unlike the others their lengths remain, from 0 to 1.",
        "Length distributions before and after correction, and the corrections and divergences by year.",
    ),
}


def show_once(name: str) -> None:
    """The figure that shows the answer comes first, and is not repeated with its stage."""
    if name in figures:
        plot, caption, alt = figures.pop(name)
        report.figure(plot(), name, caption, alt=alt)


last = answer.stage(chain)
show_once(f"abundance-age{study.ages[0]}" if last == "abundance" else last.replace(" ", "-"))

# %%
report.warn([*study.reading.all_warnings, *(text for fit in answer.fits(chain) for text in fit.warnings)])
if has_curve and chain.curve.name == "ricker":
    report.warn(
        [
            "Recruits fall at high stock, which Beverton-Holt cannot follow. In estimates.csv, use the model 'ricker' "
            "and not 'stock-recruitment'."
        ]
    )
if has_curve and chain.published:
    report.warn(
        [
            "In simulations, the published method's intervals for the curve were too narrow, and its reference point "
            "tended to be too low. Leave a margin above it."
        ]
    )
if study.ages and "bEfficiencyIndex" in chain.lacking(study.ages[0]) and study.tables["counts"]["index"].nunique() > 1:
    report.warn(["The resightings come from one design only, so swimmers are taken to see as much under the other."])

# %% [markdown]
# ## What was read

# %%
report.inputs(study.reading)
if study.ages and not shoreline_km:
    report.notes(["The totals are for the surveyed sites alone. To scale them to the river, give -p shoreline_km."])
if len(study.ages) == 2 and "age" not in study.tables["resightings"]:
    report.notes(["The resightings have no age, so swimmers are taken to see the same share of both ages."])

# %% [markdown]
# ## Checks

# %%
fits = chain.fits()
if chain.has("egg deposition") and chain.spawner_size:
    fits.append(chain.spawner_size)
if has_curve and chain.in_eggs:
    fits.append(chain.with_uncertain_eggs)
if fits:
    report.findings(findings)
    report.say(
        "The next table asks only whether the computing worked. ESS is the number of independent draws that a fit is "
        "worth. Small models are fitted by weighting random points, and no one point should carry much of the weight. "
        "Any larger ones are fitted by Markov chains, which agree if R-hat is near 1 and there are no divergences."
    )
    report.checks(*fits)
    report.keep(*fits)

# %%
if has_curve:
    broods = chain.broods
    expected = np.median(curves.predicted(chain.curve, broods["stock"].to_numpy()), axis=0)
    ratio = broods["recruits"] / expected
    figure, grid = style.panels(1, 1 + study.dated, height=2.8, squeeze=False, sharey=True)
    for axes, column, label in zip(grid[0], ("stock", "year"), (stock_unit, "Brood year"), strict=False):
        axes.axhline(1, color=style.INK, linewidth=0.8)
        axes.vlines(broods[column], 1, ratio, color=style.GREY, linewidth=0.8)
        axes.plot(broods[column], ratio, "o", color=style.BLUE, markersize=4)
        axes.set(xlabel=label, yscale="log")
    grid[0, 0].set(xscale="log", ylabel="Recruits / curve")
    style.log_ticks(grid[0, 0].xaxis, at=(1, 3))
    style.log_ticks(grid[0, 0].yaxis, at=(1, 2, 5) if ratio.max() > 5 * ratio.min() else (1, 1.2, 1.5, 2, 4, 6, 8))
    if study.dated:
        style.whole_ticks(grid[0, 1].xaxis, 5)
    report.figure(
        figure,
        "stock-recruitment-residuals",
        f"Each brood's recruits as a multiple of the {curves.NAMES[chain.curve.name]} curve. They should scatter about "
        "1, with no bend and no long runs on one side.",
        alt="The ratio of observed to fitted recruits, on a logarithmic scale.",
    )


# %%
def show_residuals(name: str, models: dict, about: str) -> None:
    report.figure(
        diagnostics.residuals(models),
        name,
        f"Residuals of {about}. They should show no trend on the left, and follow the line on the right.",
        alt=f"Residuals of {about} against fitted values, and their normal quantiles.",
    )


if study.ages:
    counts = {f"count, age {age}": residuals.abundance(chain, age) for age in study.ages}
    show_residuals("abundance-residuals", counts, "the counts")

# %%
if chain.has("survival"):
    show_residuals("survival-residuals", {"age-2 fish": residuals.survival(chain)}, "survival")

# %%
if chain.has("condition"):
    adults = {"mass (kg)": residuals.condition(chain)}
    if chain.has("fecundity"):
        adults["eggs"] = residuals.fecundity(chain)
    show_residuals("adult-residuals", adults, "the models of the adults")

# %%
has_size = chain.has("egg deposition") and chain.spawner_size is not None
if has_size:
    show_residuals("spawner-size-residuals", {"length (mm)": residuals.spawner_size(chain)}, "spawner length")

# %%
if has_curve:
    report.heading("The two curves")
    report.say(
        "In a Beverton-Holt curve, recruits level off as the stock grows, as when the young compete for a fixed amount "
        "of room. In a Ricker curve they peak and then fall, as when spawners dig up each other's eggs. AIC scores the "
        f"fit of each, and lower is better: here {'Ricker' if chain.ricker_lead > 0 else 'Beverton-Holt'} is lower by "
        f"{abs(chain.ricker_lead):.1f}. A gap under {analysis.CLEAR_LEAD} decides nothing, and then the answer is "
        "Beverton-Holt's."
    )
    meanings = {
        "K": f"Carrying capacity: the level that recruits approach ({recruit_unit})",
        "lrp": f"Limit reference point: the stock that gives half of that ({stock_unit})",
        "Rmax": f"Recruits at the peak ({recruit_unit})",
        "Smax": f"The stock that gives the peak ({stock_unit})",
        "Smsy": f"The stock that leaves the largest surplus of recruits to harvest ({stock_unit})",
        "Umsy": "That surplus, as a share of the recruits",
        "pFailure": "The chance that a brood fails altogether",
    }
    both = pd.concat([chain.stock_recruitment.estimates(), chain.ricker.estimates()])
    both = both.assign(curve=both["model"].map(curves.NAMES), meaning=both["term"].map(meanings)).dropna()
    report.table(
        both[["curve", "term", "meaning", "estimate", "lower", "upper"]],
        "curves",
        "What each curve implies for a typical (median) year, with 95% limits."
        + " Yields leave out failed broods, and are 0 where the stock cannot replace itself." * same_units,
    )
    report.save_table(chain.stock_and_recruits, "stock-and-recruits")
    report.save_table(tables.limits({"K": chain.stock_recruitment.draws("K")}, 0.95), "capacity")
    conversion = ""
    if chain.in_eggs:
        eggs_per_female = eggs_per_female or study.tables["fish"]["fecundity"].mean()
    if eggs_per_female:
        conversion = f" Spawners assume {eggs_per_female:,.0f} eggs per female, and as many males."
    points = tables.limits(tables.reference_points(chain.stock_recruitment, eggs_per_female), 0.8)
    if conversion:
        report.table(points, "reference-point", f"The Beverton-Holt reference point, with 80% limits.{conversion}")
    else:
        report.save_table(points, "reference-point")

# %%
if has_curve:
    report.heading("How firm is the reference point?")
    report.say(
        "The Beverton-Holt reference point is the carrying capacity divided by 'a', the recruits per unit of stock "
        "when the stock is tiny. Few years show that directly, so here is the fit again with a flat prior on 'a', up "
        "to some limit. A flat prior favours a steep start, and so a low reference point."
        + " It is also refitted allowing for error in the eggs, and with a looser prior on fecundity."
        * chain.in_eggs
    )
    variants = {"as above": chain.stock_recruitment}
    if chain.in_eggs:
        variants["eggs uncertain"] = chain.with_uncertain_eggs
        bounds = [("a", 0.5), ("a", 2), ("bFecundity", 500)]
    else:
        bounds = [("a", times * (broods["recruits"] / broods["stock"]).max()) for times in (3, 30)]
    for term, bound in bounds:
        variants[f"{term} at most {float(f'{bound:.3g}'):,.10g}"] = chain.with_priors(
            **{term: f"Uniform(0, {bound:.3g})"}
        ).stock_recruitment
    sensitivity = tables.limits({label: fit.draws("lrp") for label, fit in variants.items()}, 0.8)
    report.table(
        sensitivity.rename(columns={"metric": "assumption"}),
        "sensitivity",
        f"The reference point ({stock_unit}) under other assumptions, with 80% limits. The estimate ranges from "
        f"{number(sensitivity['estimate'].min())} to {number(sensitivity['estimate'].max())}.",
    )
    report.checks(
        *(replace(fit, name=f"stock-recruitment, {label}", warnings=[]) for label, fit in list(variants.items())[1:])
    )

# %%
if has_curve and chain.in_eggs:
    report.figure(
        plots.egg_deposition(chain, tables.limits({"lrp": chain.with_uncertain_eggs.draws("lrp")}, 0.8).iloc[0]),
        "status-refitted",
        "Eggs laid, with 95% intervals, against the reference point and its 80% interval, allowing for uncertain eggs.",
        alt="Egg deposition by year, with a horizontal band for the reference point.",
    )

# %%
if study.ages:
    report.heading("Young fish")
    report.say(
        "A swimmer sees only some of the fish. The share, called efficiency, is measured by looking again for marked "
        "fish. A count is expected to be density, times the length of bank searched, times efficiency, and to scatter "
        "as a negative binomial because fish are clumped."
    )
    if lacking := chain.lacking(study.ages[0]):
        report.say(f"What this design cannot show is left out of the model: {'; '.join(lacking.values())}.")
    totals = pd.concat({age: chain.totals(age) for age in study.ages}, names=["age"]).reset_index()
    report.table(totals[["age", "year", "estimate", "lower", "upper"]], "totals", "Fish of each age, with 95% limits.")
for age in study.ages:
    report.save_table(chain.totals(age).reset_index(), f"totals-age{age}")
show_once("abundance-age1")

# %%
show_once("abundance-age2")

# %%
if chain.has("survival"):
    report.warn(finding.text for finding in checks.of_survival(chain) if not finding.passed)
    report.say(
        f"From one year to the next, {answer.stated(100 * chain.survival.draws('eSurvival'), '%')} of the age-1 fish "
        "stay and survive. A fish that has moved away counts as dead."
        + " The interval is too narrow, as it takes the totals as known."
        * chain.published
    )
    report.figure(
        plots.survival(chain),
        "survival",
        "Each point is a year class. The slope of the line is survival, shown with its 95% interval.",
        alt="Age-2 abundance against the previous year's age-1 abundance, with a line through the origin.",
    )

# %%
if chain.has("length correction"):
    moved = ((chain.aged_fish["length_mm"] <= age1_max_mm) != (chain.aged_fish["age"] == 1)).mean()
    report.heading("Lengths judged by eye")
    report.say(
        "Some observers guess long and others short, so each one's lengths are stretched or shrunk to match everyone's "
        f"in that year. Fish of {age1_max_mm:g} mm or less are then age 1, and those up to twice that are age 2. "
        f"Correction moves {moved:.1%} of the fish across the first line. It cannot remove a bias that all share."
    )
    report.save_table(lengths.corrections(study.tables["lengths"]), "length-corrections")
    show_once("length-correction")

# %%
if chain.has("condition"):
    report.heading("Adults")
    report.say("Mass is fitted as a power of length. Condition is how plump fish of a given length were in each year.")
    show_once("condition")

# %%
if chain.has("fecundity"):
    report.figure(
        plots.fecundity(chain),
        "fecundity",
        "Eggs per female as a power of her mass, with the 95% interval of the curve.",
        alt="Fecundity against mass, with a fitted curve.",
    )

# %%
if chain.has("egg deposition"):
    report.heading("Eggs laid")
    report.say(
        "The spawners' mean length gives a mass in that year's condition, and the mass gives eggs per female. Half of "
        "the spawners are taken to be female, and their number to be known. Where they were not measured, their length "
        "is predicted from the anglers' catch if four years have both, and is otherwise interpolated."
    )
    report.figure(
        plots.spawner_size(chain),
        "spawner-size",
        "Mean length of spawners, with 95% intervals where it was not measured.",
        alt="Mean spawner length by year, marked as measured, predicted or interpolated.",
    )

# %%
if chain.has("egg deposition"):
    laid = interval(chain.eggs.to_numpy(), np.median).assign(year=chain.eggs.columns)
    terms = [f"eggs[{year}]" for year in laid["year"]]
    report.keep_estimates(laid.assign(model="egg-deposition", term=terms), "egg-deposition")
    report.save_table(laid[["year", "estimate", "lower", "upper"]], "eggs")
    show_once("egg-deposition")

# %% [markdown]
# ## Method

# %%
if has_curve:
    report.say(
        "In the Beverton-Holt curve, recruits = a × stock / (1 + b × stock). In the Ricker curve, recruits = a × stock "
        "× exp(-stock / Smax). Each year's recruits are the curve times a lognormal error, independent of other years'."
    )
if has_curve and not chain.published:
    report.say(
        "The default priors are centred on a curve that bends at the median stock, and allow fifty times more or less."
        + " Known errors in the recruits are added to the years' real scatter." * bool(chain.recruit_errors.any())
        + " That includes the error in efficiency, which all years share." * chain.in_eggs
    )
models = [(f"abundance-age{age}", "abundance", chain.abundance(age), len(chain.visits(age))) for age in study.ages]
if chain.has("condition"):
    models.append(("condition", "condition", chain.condition, len(study.tables["fish"])))
if chain.has("fecundity"):
    models.append(("fecundity", "fecundity", chain.fecundity, study.tables["fish"]["fecundity"].count()))
if has_size:
    models.append(("spawner-size", "spawner-size", chain.spawner_size, len(chain.size_years)))
if has_curve:
    models += [(fit.name, fit.name, fit, len(broods)) for fit in (chain.stock_recruitment, chain.ricker)]
if chain.has("survival"):
    models.append(("survival", "survival", chain.survival, len(chain.cohorts)))

for name, stage, fit, observations in models:
    stated = tables.parameters(stage, chain.priors_of(stage))
    coefficients = tables.coefficients(fit).assign(parameter=lambda table: table["term"].str.partition("[")[0])
    report.save_table(stated[stated["parameter"].isin(coefficients["parameter"])], f"{stage}-priors")
    report.save_table(coefficients.drop(columns="parameter"), name)
    report.save_table(tables.summary(fit, observations), f"{name}-summary")
    if "sScaling" in fit.terms and not chain.recruit_errors.any():
        stated.loc[stated["parameter"] == "sScaling", "meaning"] = "SD of log recruits about the curve"
    report.table(
        coefficients.merge(stated)[["term", "meaning", "prior", "estimate", "lower", "upper"]],
        f"{name}-parameters",
        f"The model '{name}': posterior medians, with 95% limits.",
    )
if models:
    report.say("To replace a prior, give -p prior.TERM and a distribution in the form shown.")
else:
    report.say("Each observer's factor is the one that makes the Jensen-Shannon divergence from all lengths smallest.")

# %%
skipped = study.skipped()
status = [f"Skipped: it needs {skipped[stage]}." if stage in skipped else "Run" for stage in STAGES]
report.save_table(pd.DataFrame({"stage": list(STAGES), "turns": STAGES.values(), "status": status}), "stages")
if skipped:
    report.say(f"Not run, for want of their tables: {', '.join(skipped)}. What each needs is in tables/stages.csv.")


# %%
def what_was_fitted() -> list[str]:
    """A sentence or two for each stage that ran."""
    said = []
    if chain.has("length correction"):
        said.append(
            f"In each year, each observer's lengths ({len(study.tables['lengths']):,} in all) were rescaled to "
            "minimise their Jensen-Shannon divergence from that year's pooled lengths, except for measured fish and "
            f"observers with fewer than {lengths.FEWEST_FISH} fish. Fish of up to {age1_max_mm:g} mm were classed as "
            "age 1, and longer fish of up to twice that as age 2."
        )
    for age in study.ages:
        visits, left_out = chain.visits(age), chain.lacking(age)
        terms = {
            "sDensityYear": "a random effect of year on density",
            "sDensitySite": "a random effect of site on density",
            "bDensityRkm": "a quartic trend in density along the river" if "rkm" in visits else "",
            "sEfficiencySwimmer": "a random effect of swimmer on efficiency",
            "bEfficiencyIndex": "an effect of index sites on efficiency",
            "bEfficiencyMarking": "an effect of marking on efficiency",
            "bEfficiencyMarkingIndex": "the interaction of those two",
        }
        included = "; ".join(text for term, text in terms.items() if text and term not in left_out)
        model = "as negative binomial, with a mean of density times length searched times efficiency."
        model += f" The model included: {included}." * bool(included)
        said.append(
            f"Counts of age-{age} fish (visits: {len(visits):,}; sites: {visits['site'].nunique():,}; years: "
            f"{visits['year'].nunique()}) were modelled {'in the same way.' if model in ' '.join(said) else model} "
            f"Efficiency was estimated from resightings of {chain.trials(age)['marked'].sum():,.0f} marked fish."
        )
    if study.ages:
        extent = f"{shoreline_km:g} km of bank" if shoreline_km else "the surveyed sites alone"
        said.append(f"Totals were calculated for {extent}.")
    if chain.has("condition"):
        fish = study.tables["fish"]
        said.append(
            f"Log mass was regressed on log length for {len(fish):,} fish"
            + ", with a random effect of year" * (fish["year"].nunique() >= 3)
            + (f", and log fecundity on log mass for {fish['fecundity'].count():,}." if chain.has("fecundity") else ".")
        )
    if chain.has("egg deposition"):
        said.append(
            f"Egg deposition in {len(study.tables['spawners'])} years was calculated for each posterior draw from the "
            "spawners' mean length and their number, which was taken as known and half female."
        )
        if study.tables["spawners"]["length_mm"].isna().any():
            source = "predicted from the mean mass of the catch where known, and otherwise " * has_size
            said.append(f"Missing mean lengths were {source}interpolated.")
    if has_curve:
        said.append(
            "Beverton-Holt (Beverton and Holt 1957) and Ricker (Ricker 1954) curves with lognormal error were fitted "
            f"to {len(chain.broods)} broods, with the stock "
            f"{'fixed at its median egg deposition' if chain.in_eggs else 'taken as known'}."
        )
        if chain.recruit_errors.any() and chain.published:
            said.append("The Beverton-Holt residual SD was proportional to each year's standard error of log recruits.")
        elif chain.recruit_errors.any():
            known = "The posterior covariance" if chain.in_eggs else "The stated sampling variance"
            said.append(f"{known} of the log recruits was added to the variance among years.")
        if failed := len(chain.stock_and_recruits) - len(chain.broods):
            said.append(f"Broods with no recruits ({failed}) were left out, and their probability estimated apart.")
        rule = "" if chain.published else f", and Ricker was to be preferred if this exceeded {analysis.CLEAR_LEAD}"
        said.append(
            f"The AIC of Beverton-Holt less that of Ricker was {chain.ricker_lead:.1f}{rule}. The reference point was "
            f"the smallest stock giving half of the maximum recruitment on the {curves.NAMES[chain.curve.name]} curve."
            + " Maximum sustainable yield was calculated from the median curves."
            * same_units
        )
    if chain.has("survival"):
        said.append(
            f"Survival from age 1 to age 2 was estimated as a constant share from {len(chain.cohorts)} year classes, "
            f"{'taking the totals as known' if chain.published else 'allowing for the errors in the totals'}."
        )
    return said


def how_it_was_sampled() -> list[str]:
    """Fits that were made and judged alike share a sentence."""
    alike: dict[str, list[str]] = {}
    for fit in fits:
        chains, draws = fit.posterior.sizes["chain"], fit.posterior.sizes["draw"]
        how = (
            f"importance resampling ({chains * draws:,} draws)"
            if weighted(fit)
            else "the No-U-Turn sampler (Hoffman and Gelman 2014) on a model written in PyMC (Abril-Pla et al. 2023), "
            f"with {chains} chains of {draws:,} draws after tuning"
        )
        limits = ", ".join(f"{check.name}: {check.limit}" for check in fit.checks)
        alike.setdefault(f"{how}, and judged against fixed limits ({limits})", []).append(fit.name)
    failed = ", ".join(fit.name for fit in fits if not fit.converged)
    return [
        "The models were Bayesian, with the priors listed in the tables of parameters.",
        *(f"Posteriors ({', '.join(names)}) were drawn by {how}." for how, names in alike.items()),
        f"These limits were not met for {failed}." if failed else "All of these limits were met.",
        "Estimates are posterior medians with equal-tailed 95% credible intervals, except where 80% is stated.",
    ]


def weighted(fit: Fit) -> bool:
    return fit.posterior.attrs.get("method", "").startswith("importance")


report.methods(
    f"The analysis {'followed' if chain.published else 'was adapted from'} Thorley and Amies-Galonski (2020).",
    *what_was_fitted(),
    *(how_it_was_sampled() if fits else []),
    cite=[
        "thorley2020",
        *["beverton1957", "ricker1954"] * has_curve,
        *["hoffman2014", "pymc"] * (not all(map(weighted, fits))),
    ],
    findings=findings,
)
