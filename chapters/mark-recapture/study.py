# ---
# jupyter:
#   fishbook:
#     shown_on:
#       columns:
#         length_mm: Length
#         mass_g: Weight
#       data_path: slovenia/uppvol_2015_complete.csv
#       vary:
#       - survival
#       - capture
#       - recruitment
#     sources:
#     - slovenia/uppvol_2015
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # How many fish are there?

# %% tags=["parameters"]
data_path = None
columns = {}
where = {}
ignore = []
occasion = None
intervals = []
closed = None
marked = None
sampled_years = []
first_year = 1
groups = None
version = "corrected"
vary = []
augmented_size = None
priors = {}
effort = "standard"
seed = 1

# %%
from functools import partial

import numpy as np
import pandas as pd

from fishbook.display import style
from fishbook.display.tables import with_limits
from fishbook.inference.summary import interval
from fishbook.mark_recapture import analysis, data, model, plots
from fishbook.mark_recapture.captures import Captures
from fishbook.mark_recapture.closed import classical
from fishbook.mark_recapture.occasions import in_words
from fishbook.studies.mark_recapture import checks, misfit
from fishbook.studies.report import Report

report = Report("mark-recapture", data_path)
study = data.read(
    report.data_path,
    columns,
    sampled_years,
    first_year,
    where=where,
    ignore=ignore,
    groups=groups,
    occasion=occasion,
    intervals=intervals,
    closed=closed,
    marked=marked,
)
occasions = study.occasions
settings = {"version": version, "augmented_size": augmented_size, "priors": priors, "effort": effort, "seed": seed}
fit_model = partial(analysis.fit, vary=vary, **settings)
fit = fit_model(study)
findings = checks.findings(study, fit, fit_model, priors, seed)
report.keep(fit)

# %%
estimates = fit.estimates().drop(columns="model").set_index("term")
limits = estimates[["estimate", "lower", "upper"]]
[sheet] = study.reading.sheets.values()
species = sheet.frame["species"].dropna().unique() if "species" in sheet.frame else []
fish = species[0] if len(species) == 1 and species[0][0].isalpha() else "fish"
evidence = f"{study.recaptures:,} recapture{'s' * (study.recaptures > 1)}"

if study.closed:
    headline = {"Abundance (fish)": "N"}
    sentences = [
        f"There were about {with_limits(*limits.loc['N'], fish)}.",
        f"That rests on {evidence}, and takes the population to be closed: no fish died, left or arrived during "
        "the study.",
    ]
else:
    first, last = (f"N[{label}]" for label in occasions.labels[[0, -1]])
    headline = {
        "Abundance on the last occasion (fish)": last,
        "Survival per year": "S",
        "Capture probability per occasion": "p",
    }
    subject = "Typical survival" if "survival" in vary else "Survival"
    survival = f"{subject} was {with_limits(*limits.loc['S'], 'per year')}"
    if occasions.times[-1] - occasions.times[0] < 0.75:
        gap = in_words(study.median_gap)
        survival = f"{subject} over {gap} was {with_limits(*limits.loc['S_occasion'])}"
        survival += f", or {limits.loc['S', 'estimate']:.2g} over a year at that rate"
    visit = "in a year" if occasions.noun == "year" else "on one occasion"
    sentences = [
        *["The gaps between occasions were taken as 1 year, since there are no dates."] * occasions.gaps_assumed,
        f"There were about {with_limits(*limits.loc[last], fish)} {occasions.when(-1)}, against "
        f"{with_limits(*limits.loc[first])} {occasions.when(0)}.",
        f"{survival}, and a fish's chance of being caught {visit} was {with_limits(*limits.loc['p'])}.",
        f"That rests on {evidence} of the {study.fish:,} fish caught.",
    ]
report.answer(sentences, limits.loc[list(headline.values())].assign(quantity=list(headline)), [fit], findings)

# %%
report.save_table(estimates.filter(regex=r"^N", axis=0).reset_index(), "abundance")
if study.closed:
    estimate, lower, upper = limits.loc["N"]
    drawn = fit.draws("N")
    drawn = drawn[drawn <= np.quantile(drawn, 0.99)]
    width = np.ceil((np.ptp(drawn) + 1) / 60)
    figure, axes = style.panels(height=3)
    axes.axvspan(lower - 0.5, upper + 0.5, color=style.BLUE, alpha=0.12, linewidth=0, label="95% interval")
    edges = np.arange(drawn.min() - 0.5, drawn.max() + width, width)
    axes.hist(drawn, edges, weights=np.full(len(drawn), 1 / len(fit.draws("N"))), color=style.BLUE)
    axes.axvline(estimate, color=style.RED, label="Estimate")
    axes.set(xlabel="Abundance (fish)", ylabel="Probability")
    style.whole_ticks(axes.xaxis)
    style.legend_above(figure, axes)
    caption = f"How probable each abundance is, given the recaptures. There were at least {study.fish:,} fish."
    alt = "Histogram of the probability of each abundance, with the estimate and its 95% interval marked."
else:
    figure = plots.abundance(study, [fit])
    caption = (
        "Estimated abundance, with its 95% interval shaded. The bars count fish that were caught then, or both "
        "before and after."
    )
    alt = "Line of estimated abundance over time inside a shaded interval, above bars of the fish known to be alive."
report.figure(figure, "abundance", caption, alt=alt)
report.warn([*study.reading.all_warnings, *fit.warnings])

# %% [markdown]
# ## What was read

# %%
report.inputs(study.reading)
if study.closed:
    samples = study.samples()
    by_occasion = {"caught": samples.caught, "recaught": samples.recaught, "marked at large": samples.marked}
    report.table(
        pd.DataFrame({"occasion": occasions.labels, **by_occasion}),
        "samples",
        "The fish caught on each occasion, how many of them already had a mark, and how many marked fish were in the "
        "water just before it.",
    )
if isinstance(study, Captures) and len(occasions) > (8 if occasions.dated else 16):
    report.save_table(study.recapture_table(), "recaptures")
    report.say("The file tables/recaptures.csv follows the fish first caught on each occasion through the later ones.")
elif isinstance(study, Captures):
    report.table(
        study.recapture_table(),
        "recaptures",
        f"Each row follows one {occasions.noun}'s new fish, and counts how many of them were recaught each time "
        "after that.",
    )

# %% [markdown]
# ## Checks

# %%
report.findings(findings)
if not study.closed:
    report.say(
        "The estimates come from four runs (chains) of a random sampler. It has converged if they agree (R-hat), hold "
        "enough independent draws (ESS), and met no region that they could not follow (divergences)."
    )
else:
    report.say("Abundance was computed over a grid of values, which must reach far beyond any that is plausible.")
report.checks(fit)

# %%
counts = misfit.counts(study, fit, seed)
if counts["recaptures"].expected.any(axis=0).sum() > 1:
    figure, grid = style.panels(len(counts), height=0.9 + 1.8 * len(counts), sharex=True, squeeze=False)
    when = plots.time_axis(grid[-1, 0], occasions)
    for axes, (kind, each) in zip(grid.flat, counts.items(), strict=True):
        possible = each.expected.any(axis=0)
        style.points(axes, when[possible], interval(each.simulated[:, possible]), label="Simulated from the model")
        axes.plot(when[possible], each.observed[possible], "x", color=style.RED, label="Caught")
        axes.set(ylabel=kind.capitalize(), ylim=(0, None))
    style.legend_above(figure, axes)
    report.figure(
        figure,
        "catches",
        "The numbers of fish caught, beside the mean and 95% range of those simulated from the fitted model. About one "
        "cross in twenty may miss its line by chance.",
        alt="Counts of fish on each occasion, as crosses, beside the intervals that the model predicts.",
    )

# %%
if not study.closed:
    discrepancy = analysis.freeman_tukey(study, fit, seed)
    above = (discrepancy["replicated"] > discrepancy["observed"]).mean()
    report.figure(
        plots.predictive_check(discrepancy),
        "predictive-check",
        "How far the whole catches lie from those expected, for this study and for replicates of it. Each point is "
        f"one plausible set of rates, and {above:.0%} are above the line. A share near zero would mean that the "
        "catches vary more than the model allows.",
        alt="Scatter plot of replicated against observed discrepancy, with a one-to-one line.",
    )

# %%
not_run = []
if study.closed:
    report.heading("The textbook formulas")
    report.table(
        classical(study),
        "classical",
        "Abundance by the usual formulas, for comparison. Chapman's is for two samples and Schnabel's for more, and "
        "both should be close to the estimate above. Chao's needs tags. It allows some fish to be harder to catch than "
        "others, and is well above the estimate if they are.",
    )
elif len(occasions) < 3:
    not_run.append("rates that change over time, which need three occasions")
else:
    report.heading("Do the rates change over time?")
    report.say(
        "A large catch may mean more fish, or easier fish. So survival, capture and recruitment were each allowed to",
        f"differ from one {occasions.noun} to the next, alone and then together. Each model is scored by how well it",
        "predicts the captures of a fish that was left out of the fit. A model that trails the best by less than about",
        "two standard errors has not been shown to be worse.",
    )
    variants = analysis.fit_variants(study, done=[fit], **settings)
    latest = pd.concat(each.estimates(["N"]).tail(1) for each in variants).drop(columns=["term", "sd"])
    ranking = analysis.compare(study, variants).merge(latest)
    report.table(
        ranking.rename(columns={"estimate": f"N in {occasions.labels[-1]}"}),
        "variants",
        f"Each model is named by its version, '{version}' (see Method), and then the rates that vary in it. The "
        "columns are its score (elpd, higher is better), "
        "its difference from the best, the standard error of that, the number of fish whose score is "
        "unreliable, and the last abundance with its 95% limits.",
        formats=dict.fromkeys(["elpd", "difference", "se"], ",.1f"),
    )
    best, reported = ranking.loc[ranking["elpd"].idxmax()], ranking.set_index("model").loc[fit.name]
    if reported["difference"] < -max(2 * reported["se"], 4):
        rates = ",".join(best["model"].removeprefix(version).split("-")[1:])
        advice = (
            f"The model '{best['model']}' predicts better than the one reported, and puts abundance "
            f"{occasions.when(-1)} at {with_limits(*best[['estimate', 'lower', 'upper']])}. To report it, "
            f"{f'use -p vary {rates}' if rates else 'leave out -p vary'}."
        )
        report.warn([advice])
    else:
        report.say(f"No model predicts clearly better than the one reported, '{fit.name}'.")
    report.checks(*(each for each in variants if each is not fit))
    report.figure(
        plots.yearly_rates(study, variants[-1]),
        "yearly-rates",
        "The three rates when all may vary, with 95% intervals. Wide, overlapping intervals show that each rate is "
        "poorly known, and not that the rates are alike.",
        alt="Three panels of survival, capture probability and recruitment over time, each value with an interval.",
    )

# %%
has_positions, has_masses, has_ages = (
    study.has(*names) for names in (("latitude", "longitude"), ("length_mm", "mass_kg"), ("age", "length_mm"))
)
if has_positions or has_masses or has_ages:
    report.heading("The fish")
if has_positions:
    report.figure(
        plots.locations(study),
        "locations",
        "Where fish were caught. Lines join the captures of one fish; long lines mean that the population mixes.",
        alt="Map of first captures and recaptures, with lines joining those of the same fish.",
    )
else:
    not_run.append("a map, which needs latitude and longitude")

# %%
if has_masses:
    report.figure(
        plots.sizes(study, "length_mm", "mass_kg"),
        "mass-at-length",
        "Mass against length. Recaptures that fell below the cloud would suggest harm from tagging.",
        alt="Scatter plot of mass against length, with lines joining the captures of each recaptured fish.",
    )
else:
    not_run.append("a plot of condition, which needs length and mass")

# %%
if has_ages:
    report.figure(
        plots.sizes(study, "age", "length_mm"),
        "length-at-age",
        "Length against age. Each line is the growth of one fish between captures.",
        alt="Scatter plot of length against age, with lines joining the captures of each recaptured fish.",
    )
else:
    not_run.append("a plot of growth, which needs age and length")

# %% [markdown]
# ## Method

# %%
if study.closed:
    report.say(
        "If the population is closed, the share of marked fish in a catch estimates their share of the whole. The",
        "model (Darroch's, often called Mt) treats each catch as a random sample of the fish present, so the chance of",
        "capture may differ between occasions but not between fish. It assumes that marks are neither lost nor",
        "overlooked, and that marked fish mix with the rest. Before the data, every share of the population is taken",
        "to be equally likely to have been caught, which is a prior on N proportional to 1/N². The probability of",
        "each N is then computed exactly.",
    )
    parameters = estimates
    meanings = {"N": "Fish present at the start", "p": "Probability of capture on that occasion"}
else:
    report.say(
        "The model is Jolly-Seber's, for an open population that fish join and leave. The recaptures show how likely",
        "a fish is to survive and to be caught, and the chance of capture turns each catch into an abundance. Uneven",
        "gaps are allowed for: survival over a gap is annual survival raised to the power of its length in years.",
        "The model assumes that tags are neither lost nor misread, and that all fish, tagged or not, are alike. A fish",
        "that leaves for good counts as dead. To count the fish that were never caught, it starts from a list of",
        f"M = {fit.posterior.attrs['augmented_size']:,} candidates, and estimates what share of them were real. The",
        "length of the list does not matter so long as that share is well below 1.",
    )
    if version == "corrected":
        report.say("The name 'corrected' is that of the model's standard version. Nothing in the data was corrected.")
    else:
        report.say("In the version 'as-published' the chances of arriving add up to less than 1, so B is too high.")
    used = model.priors_for(study, priors)
    report.table(
        used.table(), "priors", "The priors: what was assumed before the data. Replace one with -p prior.NAME."
    )
    parameters = estimates.filter(regex=r"^[^\[]*$", axis=0)
    meanings = {name: prior.meaning for name, prior in used.items()} | {
        "S": "Survival per year",
        "S_occasion": f"Survival over {in_words(study.median_gap)}, the median gap between occasions",
        "B": "Fish that join in a year and are alive at its end",
    }
report.save_table(parameters.reset_index(), "parameters")
explained = parameters.reset_index()
explained.insert(1, "meaning", explained["term"].str.partition("[")[0].map(meanings))
report.table(
    explained,
    "terms",
    f"The estimates (posterior {'medians' if study.closed else 'means'}), with their standard deviations and 95% "
    "credible limits: given the model and the data, the true value lies between those with probability 0.95.",
)

# %%
if not study.closed:
    report.figure(
        plots.posteriors(fit),
        "posteriors",
        "How probable each value of a parameter is, with a curve for each chain. The curves should lie together.",
        alt="Four panels of posterior densities, each with four overlapping curves.",
    )

# %%
if not_run:
    report.say(f"Not run: {'; '.join(not_run)}.")

# %%
visits = int(study.sampled.sum()) if isinstance(study, Captures) else len(occasions)
span = f", from {occasions.labels[0]} to {occasions.labels[-1]}" * bool(occasions.dated or occasions.labels[0] > 1800)
if isinstance(study, Captures):
    methods = [f"We analysed {evidence} of {study.fish:,} individually marked fish, on {visits} occasions{span}."]
else:
    methods = [f"We analysed the numbers of marked and unmarked fish in each catch{span}, with {evidence} in all."]

if study.closed:
    cite = ["otis1978"]
    methods += [
        "We took the population to be closed, and estimated its abundance N with model Mt (Otis et al. 1978), in which",
        "capture probability differs among occasions but not among fish. The prior on N was proportional to 1/N².",
        "The posterior was computed directly on a grid of values, so no Markov chains were needed.",
        f"The grid {'covered' if fit.converged else 'did not cover'} the posterior, by the rule that at most 0.1% of",
        "the probability may lie above half of its largest value. We report the posterior median,",
    ]
else:
    cite = ["jolly1965", "seber1965", "kery2012", "pymc", "hoffman2014"]
    varying = [rate for rate in ("survival", "capture", "recruitment") if rate in vary]
    stated = [f"{name} ~ {prior.text}" for name, prior in used.items() if name in fit.terms]
    checked = {check.name: check.value for check in fit.checks}
    methods += [
        "We estimated abundance, apparent survival (S), capture probability (p) and recruitment with a Bayesian",
        "Jolly-Seber model (Jolly 1965; Seber 1965), in its superpopulation form with data augmentation (Kéry and",
        f"Schaub 2012), with {fit.posterior.attrs['augmented_size']:,} candidates. Each fish's times of arrival and",
        "death were summed out of the likelihood, and abundance was drawn afterwards, given the capture histories.",
        f"Random effects of occasion were placed on {' and '.join(varying)}."
        if varying
        else "The rates were constant.",
        *["The gaps between occasions were taken as one year."] * occasions.gaps_assumed,
        *["Survival and recruitment were scaled to the length of each gap."] * (not occasions.yearly),
        *["The entry probabilities summed to less than 1, which overstates recruitment."] * (version != "corrected"),
        f"The priors were {', '.join(stated)}, where psi is the probability that a candidate is real, and rho1 the",
        "share of all fish that were present at the start.",
        *["S_occasion is survival over the median gap between occasions."] * ("S_occasion" in used),
        *["Each sd is the standard deviation of a random effect, on the logit or log scale."] * bool(varying),
        "The model was written in PyMC (Abril-Pla et al. 2023) and sampled with nutpie's No-U-Turn sampler (Hoffman",
        f"and Gelman 2014), in {fit.posterior.sizes['chain']} chains of {fit.posterior.sizes['draw']:,} draws after",
        "tuning. We required an R-hat of at most 1.01, bulk and tail effective sample sizes of at least 400, and no",
        f"divergent transitions. The fit {'met' if fit.converged else 'did not meet'} these criteria.",
    ]
    if "R-hat" in checked:
        methods += [
            f"Its largest R-hat was {checked['R-hat']:.3f}, its smallest effective sample size was",
            f"{min(checked['bulk ESS'], checked['tail ESS']):,.0f}, and divergences numbered {checked['divergences']}.",
        ]
    if len(occasions) >= 3:
        cite += ["vehtari2017"]
        methods += [
            "Models with constant and varying rates were compared by approximate leave-one-out cross-validation over",
            "fish (Vehtari et al. 2017).",
        ]
    methods += ["We report posterior means,"]
methods += ["with 95% credible intervals from the 2.5% and 97.5% quantiles."]
report.methods(*methods, cite=cite, findings=findings)
