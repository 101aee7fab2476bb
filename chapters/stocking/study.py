# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # How many fish should go in my lake?

# %% tags=["parameters"]
data_path = None
columns = {}
where = {}
ignore = []
target_cm = 40
age = 3
life_stage = None
strain = None
ploidy = None
density_per_ha = 200
summers = None
mean_map_mm = None
priors = {}
effort = "standard"
seed = 1

# %%
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from fishbook.display import diagnostics, style
from fishbook.display.tables import number
from fishbook.inference.fit import Fit
from fishbook.inference.summary import interval
from fishbook.stocking import analysis, data, model, planner, plots
from fishbook.stocking.design import Design
from fishbook.studies.reading.text import counted
from fishbook.studies.report import Report
from fishbook.studies.stocking import checks, fitted

report = Report("stocking", data_path)
choice = {"life_stage": life_stage, "strain": strain, "ploidy": ploidy}
stockings = data.read(report.data_path, columns, where=where, ignore=ignore, **choice)
lakes, design = stockings.lakes, None if stockings.fish is None else Design(stockings.fish)
own_plan = lakes is not None and design is not None and fitted.plannable(design) is not None
missed = None if summers is None else age - summers
fits, findings, warnings = {}, [], []

if design is not None:
    fitter, main = analysis.Fitter(design, priors, effort, seed), fitted.main_model(design)
    fit = fits[main] = fitter.fit(main)
    usual = fitted.usual_stocking(design, fit)

if own_plan:
    growth = fitted.growth_from(design, fit, seed).assuming(missed=missed)
    warnings += ["mean_map_mm was not used, because your fit has its own mean."] * (mean_map_mm is not None)
else:
    growth = planner.Growth.published().assuming(mean_map_mm, missed)
if lakes is not None:
    plan = planner.plan(lakes, target_cm, age, density_per_ha=density_per_ha, growth=growth, **choice)
    options = planner.choices(lakes, growth, **choice)


def answers_from(design: Design, fit: Fit) -> fitted.Answers:
    """What the checks must vouch for: the plan if it comes from these fish, and otherwise their growth."""
    if not own_plan:
        return fitted.typical_growth(design, fit, usual)
    if fitted.plannable(design) is None:
        return {}
    growth = fitted.growth_from(design, fit, seed).assuming(missed=missed)
    return fitted.highest_densities(planner.choices(lakes, growth, **choice), target_cm, age)


if design is not None:
    stages = list(plan["life_stage"].unique()) if own_plan else [usual["life_stage"]]
    findings, suspect = checks.check(stockings, fitter, fit, answers_from, stages)
    warnings += suspect

# %%
LAKES_NAMED, LAKES_DRAWN = 3, 30
sentences, headline = [], []


def advice(row: tuple, stocking: planner.Stocking) -> str:
    """One lake's plan, with its cautious end first."""
    fish, lower, upper = fitted.fish_of(row.life_stage), row.density_lower, row.density_upper
    if not upper:
        return f"In {row.lake}, no density reaches it."
    if lower == np.inf:
        return f"In {row.lake}, any density of {fish} reaches it."
    cautious = f"stock at most {lower:,.0f} {fish} per hectare" if lower else f"do not count on it from {fish}"
    if own_plan:
        estimate = checks.in_words(stocking.highest_density(target_cm, age), "fish/ha")
        return f"In {row.lake}, to be safe, {cautious}; the density that just reaches it is {estimate}."
    hopeful = f"; a hopeful reading of those estimates allows {upper:,.0f} per hectare" * bool(upper > lower)
    return f"In {row.lake}, {cautious}{hopeful}."


if lakes is not None:
    ranked = plan.sort_values(["density_lower", "highest_density", "density_upper"], ascending=False)
    best = ranked.drop_duplicates("lake")
    safe, possible = (best["density_lower"] > 0).sum(), (plan.groupby("lake")["density_upper"].max() > 0).sum()
    sentences.append(
        f"By {'your own fish' if own_plan else 'published estimates for rainbow trout'}, a mean length of "
        f"{target_cm:g} cm at age {age} is within reach, on a cautious view, in {safe:,} of "
        f"{counted(len(lakes), 'lake')}" + f", and may be in {possible - safe:,} more" * bool(possible > safe) + "."
    )
    if possible:
        named = best if len(best) <= LAKES_NAMED else best.head(1)
        sentences += [advice(row, options[row.Index][2]) for row in named.itertuples()]
        sentences += ["That is the most promising lake; the figure gives others."] * (len(named) < len(best))
    else:
        row = plan.loc[plan["length_lower"].idxmax()]
        sentences.append(
            f"The largest fish would be in {row['lake']}: {row['length_lower']:.0f} to {row['length_upper']:.0f} cm, "
            f"from {density_per_ha:g} {fitted.fish_of(row['life_stage'])} per hectare."
        )

if own_plan or design is None:
    for stage, rows in list(plan.fillna({"highest_density": 0}).groupby("life_stage", sort=False))[:2]:
        middle = rows[["highest_density", "density_lower", "density_upper"]].median().replace(np.inf, np.nan)
        ends = "" if own_plan else ", cautious to hopeful"
        headline.append((f"Most {fitted.fish_of(stage)}/ha, median lake{ends}", *middle))

if design is not None and not own_plan:
    typical = fitted.typical_growth(design, fit, usual)
    said = {what: checks.in_words(draws, unit) for (what, unit), draws in typical.items()}
    time = f"{1000 * usual['time']:,.0f} degree days" if usual["clock"] == "agdd" else f"{usual['time']:.1f} years"
    sentences.append(
        f"In a typical lake of those that you netted, {fitted.fish_of(usual['life_stage'])} stocked at "
        f"{number(usual['stocking_length_cm'], 2)} cm reach {said[fitted.TYPICAL_LENGTH]} after {time}."
    )
    if fitted.COST in said:
        sentences.append(
            f"Doubling their density, from {usual['density_per_ha']:,.0f} to {2 * usual['density_per_ha']:,.0f} per "
            f"hectare, would cost {said[fitted.COST]} of that length."
        )
        sentences += ["For a plan for each lake, add a table of lakes."] * (lakes is None and usual["clock"] == "agdd")
    else:
        sentences.append("These fish cannot say how many to stock, because that needs densities that varied.")
    limits = [0.5, 0.025, 0.975]
    headline.append(("Typical asymptotic length (cm)", *np.quantile(fit.draws("linf"), limits)))
    if fitted.COST in said:
        share = 100 * typical[fitted.COST, "cm"] / typical[fitted.TYPICAL_LENGTH, "cm"]
        headline.append(("Length lost at twice the density (%)", *np.quantile(share, limits)))

headline = pd.DataFrame(headline, columns=["quantity", "estimate", "lower", "upper"])
report.answer(sentences, headline, list(fits.values()), findings)


# %%
def show_lengths() -> None:
    figure, caption = plots.lengths(design.fish), "Length against time in the lake."
    if not own_plan:
        axes = figure.axes[-1 if usual["clock"] == "agdd" else 0]
        style.points(axes, [usual["time"]], interval(typical[fitted.TYPICAL_LENGTH, "cm"], np.median), style.RED)
        caption += " The red point is the answer for a typical lake, with its 95% interval."
    report.figure(figure, "lengths", caption, alt="Scatter of length against time in the lake.")


def densities_by_lake() -> Figure:
    shown = best["lake"].head(LAKES_DRAWN).tolist()
    limits = plan.fillna({"highest_density": 0}).set_index("lake").loc[shown]
    limits = limits.rename(columns={"highest_density": "estimate", "density_lower": "lower", "density_upper": "upper"})
    finite = limits[["estimate", "upper"]].replace(np.inf, 0).max()
    edge = max(min(finite["upper"], 2 * max(finite["estimate"], growth.ranges["density"][1])), 100) * 1.05
    figure, axes = style.panels(height=1.2 + 0.2 * len(limits), width=6.5)
    by_stage = limits.groupby("life_stage", sort=False)
    for place, (stage, rows) in enumerate(by_stage):
        at = np.arange(len(shown)) + 0.6 * ((place + 0.5) / by_stage.ngroups - 0.5)
        rows = rows[["estimate", "lower", "upper"]].clip(upper=edge)
        style.points(axes, at, rows, style.PALETTE[place % 8], sideways=True, label=fitted.fish_of(stage).capitalize())
    axes.set_yticks(range(len(shown)), [lake[:28] for lake in shown])
    axes.set(xlim=(-0.02 * edge, edge), ylim=(len(shown) - 0.5, -0.5))
    axes.set_xlabel(f"Most fish per hectare that reach {target_cm:g} cm by age {age}")
    style.legend_above(figure, axes)
    return figure


def show_trade_offs() -> None:
    stage = ranked["life_stage"].iloc[0]
    shown = dict([(lake, stocking) for lake, own, stocking in options if own == stage][:12])
    band = "95% limits" if own_plan else "the range from the cautious reading, which is the line, to the hopeful one"
    report.figure(
        plots.trade_offs(shown, target_cm, age),
        "trade-offs",
        f"Size against numbers, stocking {fitted.fish_of(stage)}, for up to twelve lakes. Bands are {band}. The dashed "
        "line is the target. Where a curve is shallow, a small error in length is a large error in density.",
        alt="A panel per lake, with expected length against stocking density.",
    )


if lakes is None:
    show_lengths()
elif not possible:
    show_trade_offs()
else:
    marks = (
        "Points are estimates, and lines 95% intervals."
        if own_plan
        else "Points are the cautious reading, and lines run to the hopeful one."
    )
    some = f" The {LAKES_DRAWN} most promising lakes are shown." * (len(lakes) > LAKES_DRAWN)
    report.figure(
        densities_by_lake(),
        "plan",
        f"The highest density that reaches the target. {marks} Zero means that no density does.{some}",
        alt="A row per lake, with a point and a range of stocking density for each life stage.",
    )

# %%
if lakes is not None:
    if design is not None and not own_plan:
        warnings.append("Your fish cannot be used for planning, which needs agdd and a density_per_ha that varies.")
    if own_plan:
        for stage in stages:
            planned = growth.stages[stage].length_cm
            own = design.fish if stage == "all" else design.fish[design.fish["life_stage"] == stage]
            if not 0.75 < (stocked_at := own["stocking_length_cm"].median()) / planned < 1.33:
                warnings.append(
                    f"The plan is for {fitted.fish_of(stage)} of {planned:g} cm, but yours were about "
                    f"{stocked_at:g} cm. To plan for your own size, rename that life stage in the table of fish."
                )
    else:
        warnings.append(
            "The published estimates are for rainbow trout in western Canada. Their range is not a 95% interval: it "
            "covers only what the study leaves unstated (see Method), and lakes of one climate differ by several "
            "centimetres more. Start at or below the cautious end, and check with a net."
        )
    warnings += [planner.NOTES["trophy"]] * bool(plan["note"].str.contains(planner.NOTES["trophy"], regex=False).any())
    if outside := plan.loc[plan["note"].str.contains("Outside"), "lake"].nunique():
        warnings.append(f"The plan goes outside the range of the data for {outside} of the lakes. See its notes.")
report.warn([*stockings.reading.all_warnings, *warnings, *(fit.warnings if fits else [])])

# %% [markdown]
# ## What was read

# %%
report.inputs(stockings.reading)

# %%
if design is not None and lakes is not None:
    show_lengths()

# %%
if design is not None:
    report.heading("Checks")
    report.findings(findings)
    report.checks(fit)
    errors = analysis.errors(design, fit)
    expected = design.fish["length_cm"].to_numpy() - errors
    report.figure(
        diagnostics.residuals({"length (cm)": (expected, errors / fit.draws("sigma").mean())}),
        "residuals",
        f"Residuals of model {main}, which gives the answer. They should form an even band on the left, and follow "
        "the line on the right.",
        alt="Residuals against fitted length, and a normal quantile plot.",
    )

# %%
if lakes is not None:
    report.heading("The plan for each lake")
    kinds = {"strain": strain or next(iter(growth.strains)), "ploidy": ploidy or next(iter(growth.ploidies))}
    stocked = [f"{fitted.fish_of(name)} of {each.length_cm:g} cm" for name, each in growth.stages.items()]
    report.say(
        f"The plan is for {' or '.join(stocked)}.",
        *(f"Their {kind} is {name}." for kind, name in kinds.items() if name != "all"),
        "It assumes that the lake holds no other species, unless your table of fish gives their density there.",
    )
    if own_plan:
        sampled = lakes["lake"].isin(growth.known_lakes).sum()
        report.notes(
            [
                f"The plan uses your own fit of model {main}, and {summers or age:g} summers in the lake. Lakes that "
                f"you netted ({sampled:,} of {len(lakes):,}) use their own growth; the limits for others allow for how "
                "lakes vary. Fish that are stocked after the spring have less than a whole first summer, which the "
                "option summers can allow for."
            ]
        )
    else:
        report.notes(["The plan uses the published estimates for rainbow trout in western Canada."])
    ends = "95% limits" if own_plan else "the cautious and the hopeful reading; the other columns are the cautious one"
    report.table(
        plan,
        "plan",
        f"The most fish per hectare that reach {target_cm:g} cm by age {age}, blank if no density does, and the "
        f"lengths in cm expected at each age at {density_per_ha:g} per hectare. Lower and upper are {ends}.",
        formats={name: ",.0f" for name in plan if "density" in name},
    )
    estimates = plan.rename(columns={"highest_density": "estimate", "density_lower": "lower", "density_upper": "upper"})
    terms = "highest_density[" + plan["lake"] + "," + plan["life_stage"] + "]"
    report.keep_estimates(estimates.assign(model="plan", term=terms, sd=np.nan), "plan")

# %%
if lakes is not None and possible:
    show_trade_offs()

# %%
if design is not None:
    fits = fitter.rest(fits)
    report.keep(*fits.values())
    models = analysis.compare(design, fits).drop(columns=["DIC", "DIC error"])
    report.save_table(models, "models")

if len(fits) > 1:
    report.heading("What else affects growth?")
    report.say(
        f"Every model that your columns allow is fitted, and model {main} gives the answer. Deviance measures misfit,",
        "and DIC adds a penalty for complexity, so lower is better. Elpd estimates how well a model would predict",
        "another fish from the same lakes, so higher is better; a gap of less than two standard errors (se) means",
        "little. Neither can judge something that is constant within a lake, such as precipitation, because each",
        "lake's own growth can stand in for it. For those, look at the coefficient's interval.",
    )
    report.table(
        models,
        "models",
        "The models. Δ is the gap to the best one. The terms are explained under Method.",
        formats=dict.fromkeys(["deviance", "ΔDIC", "Δelpd", "se"], ",.0f"),
    )
    report.checks(*(each for each in fits.values() if each is not fit))

# %% [markdown]
# ## Method
#
# A fish stocked at length $L_0$ closes the gap to its asymptotic length $L_\infty$ at a rate $K$. After a time $t$ in
# the lake,
#
# $$
# L = L_0 \, e^{-K t} + L_\infty \left(1 - e^{-K t}\right).
# $$
#
# Time is in thousands of degree days, which are the sum of each day's mean temperature above 5 °C, or else in years.
# Crowding divides $L_\infty$ by $1 + \beta D$, where the *effective density* $D$ is the number stocked per hectare
# times their squared length, less that of a reference stocking. A plan solves this for the density that just reaches a
# target. The model is that of Varkey and others (2018), *Fisheries Research*, doi:10.1016/j.fishres.2018.06.015.

# %%
if lakes is not None and not own_plan:
    readings = {"The cautious reading": growth, "The hopeful reading": growth.hopeful}
    report.say(
        "That study scales precipitation by the mean of its lakes, which it does not give, and does not say how many",
        "summers it counts for a fish of a given age. Its text narrows both, and the plan spans what is left.",
        *(
            f"{name} takes a mean of {each.mean_map_mm:g} mm, with {age - each.stages['fry'].missed:g} summers for fry "
            f"and {age - each.stages['yearling'].missed:g} for yearlings."
            for name, each in readings.items()
        ),
        "The options mean_map_mm and summers set them.",
    )

if design is not None:
    baseline = {column: levels[0] for column, levels in design.coding.levels.items()}
    references = ", or ".join(
        f"{per_ha:g} {fitted.fish_of(stage)} of {length:g} cm"
        for stage, (per_ha, length) in design.coding.references.items()
    )
    covariates = [
        ("mat", "Air temperature", "K", "°C above the mean of the lakes"),
        ("stage", "Life stage when stocked", "K", f"Relative to {baseline['life_stage']}"),
        ("strain", "Genetic strain", "K", f"Relative to {baseline['strain']}"),
        ("ploidy", "Fertile (2n) or sterile (3n)", "Both", f"Relative to {baseline['ploidy']}"),
        ("map, tds", "Precipitation, dissolved solids", "L∞", "Divided by the mean of the lakes, less 1"),
        ("density", "Effective density, over 100,000", "L∞", f"Less that of {references} per hectare"),
        ("log linear density", "The same, in an exponent instead of the divisor", "L∞", "The same"),
        ("other density", "Effective density of other species", "L∞", "As a share of the highest"),
        ("other species", "Number of other species", "L∞", "As it is"),
    ]
    present = {name.partition("[")[0].replace("_", " ") for name in design.covariates}
    covariates = [row for row in covariates if present & set(row[0].split(", "))]
    report.say("Each lake has its own K and L∞, which vary about those of a typical lake. Lengths have normal errors.")
    covariates = pd.DataFrame(covariates, columns=["term", "meaning", "acts on", "scale"])
    if len(covariates):
        report.table(covariates, "covariates", "What the models may hold.")
    else:
        report.save_table(covariates, "covariates")
    report.table(
        model.PRIORS.overridden(priors).table(),
        "priors",
        "What each parameter means, and its prior: the values thought possible before seeing your fish.",
    )
    caption = "posterior means, with 95% credible limits."
    report.table(fit.estimates(), "answer-model", f"The model that gives the answer: {caption}")
    top = fits[models.loc[models["Δelpd"].idxmax(), "model"]]
    if top is fit:
        report.save_table(top.estimates(), "best-model")
    else:
        report.table(top.estimates(), "best-model", f"The model with the best elpd: {caption}")

# %%
if design is None:
    report.say("Not run: the fit to your own fish, and the three checks on it, which need a table of fish.")
elif lakes is None:
    report.say(
        "Not run: the plan for each lake, which needs a table of lakes, and fish with agdd and varied densities."
    )

# %%
methods, cite = ["We used the growth model for stocked trout of Varkey et al. (2018)."], ["varkey2018"]
if design is not None:
    held = analysis.describe(analysis.terms_of(fit))
    spelt = {"stage": "life stage", "map": "precipitation", "tds": "dissolved solids", "mat": "air temperature"}
    acting = {what: [spelt.get(term, term) for term in held[f"on {what}"].split(", ") if term] for what in ("K", "L∞")}
    cite += ["pymc", "hoffman2014"]
    methods += [
        f"We fitted a Bayesian hierarchical von Bertalanffy curve to the lengths of {len(design.fish):,} fish from",
        f"{counted(len(design.lakes), 'lake')}, with time since stocking in {held['time']} and normal errors. Each",
        "lake had its own L∞ (lognormal among lakes) and K (beta among lakes).",
        *(f"{what} depended on {' and '.join(terms)}." for what, terms in acting.items() if terms),
        "The priors were those of the table above. The model was written in PyMC (Abril-Pla et al. 2023) and sampled",
        f"with the No-U-Turn sampler (Hoffman and Gelman 2014), in {fit.posterior.sizes['chain']} chains of",
        f"{fit.posterior.sizes['draw']:,} draws after tuning. We required an R-hat of at most 1.01, effective sample",
        f"sizes of at least 400, and no divergences. The fit {'met' if fit.converged else 'did not meet'} these",
        "criteria. Parameters are posterior means, with equal-tailed 95% credible intervals.",
    ]
if len(fits) > 1:
    cite += ["vehtari2017"]
    methods += [f"We compared {len(fits)} sets of covariates by DIC and by WAIC (Vehtari et al. 2017)."]
if lakes is not None:
    methods += [
        f"For {counted(len(lakes), 'lake')}, we solved the model for the highest stocking density that gives a mean",
        f"length of {target_cm:g} cm at age {age},",
        "using each posterior draw."
        if own_plan
        else "using the published estimates of model 15. That study does not state its mean precipitation or the "
        "summers that it counted, so we give a range over the readings of both, which is not a confidence interval.",
    ]
report.methods(*methods, cite=cite, findings=findings)
