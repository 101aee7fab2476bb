# ---
# jupyter:
#   fishbook:
#     sources:
#     - LAMR
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Which conclusions about trout survive other analyses?
#
# The paper concludes that growth can show what fish eat in each year, and that removing competitors had no clear
# effect. We have only about half of its trout, so a conclusion that fails here may hold in the rest. What we can ask is
# whether each one, in the public fish, depends on how they are analysed. The first option of each choice is nearest to
# the paper.
#
# - **The likelihood**: *the paper's*, with fixed errors and a best age for each tagged fish; the same but *summed over
#   ages*; or *ours*, which also estimates the errors. {doc}`An earlier page <fitting>` explains them.
# - **The file**: *as it is*, or *cleaned* of {doc}`its four faults <growth>`.
# - **The start** of the search: a metabolic rate $m$ of *0.4*, of *0.15* or of *1.1*. Each analysis runs the optimiser
#   once from its starting value, as a user would, and takes the peak that it reaches.
#
# The full book runs every combination of these choices, and a quicker build changes one at a time. Every analysis that
# was run is shown, and each counts once. A conclusion **stands** by these rules.
#
# - *Consumption varies among years* if BIC prefers the yearly model.
# - *Warmth speeds up feeding more than metabolism* if $Q_c$ is above $Q_m$.
# - *Nursery lakes feed better* if their mean $H$ is above that of the headwater lakes.
# - *H runs from 2.9 to 4.8* if the lowest and highest $H$ are within 10% of those values.
# - *Growth rose in 2002* if consumption rose that year in most of the lakes.
# - *The control lakes grew less* if length at age 6 rose less (or fell more), on average, in those three lakes than in
#   the other five. Our first rule required that length fall in all three and rise in all five. That is stricter than
#   the paper, which says that length was level or fell slightly in the three, and "generally" rose in the five. So we
#   added this rule, and give both counts.
# - *Removals had no clear effect* if Student's t test finds no difference, at the 5% level, between the rise in 2002 in
#   the three lakes netted in 2001 and in the three others then studied. With so few lakes the test has little power, so
#   this rule is easy to meet.

# %% tags=["parameters"]
effort = "standard"

# %%
import numpy as np
import pandas as pd
from scipy import stats

from fishbook.bioenergetics import analysis, consumption, model, paper, peaks
from fishbook.bioenergetics.lakes import Lakes
from fishbook.bioenergetics.likelihood import Interpretation, Likelihood
from fishbook.bioenergetics.population import Rates
from fishbook.display import robustness, style
from fishbook.display.exhibits import Page
from fishbook.inference.compiled import CompiledModel

page = Page()
NETTED_IN_2001, CONTROLS = ["Cheryl", "Moms", "Wilderness"], ["Cath", "Dads", "Meghan"]

# %% tags=["show-input"]
likelihoods = {
    "the paper's": paper.AS_PUBLISHED,
    "summed over ages": Interpretation(published_errors=True),
    "ours": Interpretation(conditional=True),
}
files = {"as it is": paper.trout(), "cleaned": paper.trout(cleaned=True)}
# Shifts in log m from the model's usual start.
starts = {"m = 0.4": 0, "m = 0.15": -1, "m = 1.1": 1}
analyses = robustness.combinations({"likelihood": likelihoods, "file": files, "start": starts}, effort)


def net_consumption(lakes: Lakes, at: dict[str, np.ndarray]) -> np.ndarray:
    """H times gamma in each lake-year. Gamma is 1 in a lake's first year, and in the time-invariant model."""
    gamma = np.append(at["gamma"], 1)[lakes.multipliers[0]] if "gamma" in at else 1
    return gamma * pd.Series(at["H"], paper.NAMES)[lakes.calendar["lake"]].to_numpy()


def log_likelihood(lakes: Lakes, likelihood: Likelihood, at: dict[str, np.ndarray]) -> float:
    trout = lakes.species
    values = {"sigma": np.sqrt(trout.measurement_variance), "cv_tags": trout.cv_tags, "cv_ages": trout.cv_ages} | at
    return likelihood(np.log(np.hstack([net_consumption(lakes, at), *(values[name] for name in likelihood.shared)])))[0]


rows = {}
for (likelihood, file), own in analyses.groupby(["likelihood", "file"], sort=False):
    lakes = files[file]
    population = analysis.population_of(lakes)
    of_fish = Likelihood(lakes, population, likelihoods[likelihood])
    models = [CompiledModel(model.wild(lakes, of_fish, time_varying)) for time_varying in (False, True)]
    for row, start in own["start"].items():
        modes = [peaks.find(each, [{"m": starts[start]}])[0] for each in models]
        steady, at = (mode.on_natural_scale() for mode in modes)
        gain = log_likelihood(lakes, of_fish, at) - log_likelihood(lakes, of_fish, steady)
        H, net = pd.Series(at["H"], paper.NAMES), net_consumption(lakes, at)
        by_year = lakes.calendar.assign(net=net).pivot(index="lake", columns="year", values="net")
        rise = np.log(by_year[2002] / by_year[2001]).dropna()
        lengths = consumption.autumn_lengths(
            population, [Rates(net, *(float(at[name]) for name in ("m", "Qc", "Qm")))] * 2, [6]
        )
        oldest = lengths.sort_values("year").groupby("lake")["estimate"]
        change = oldest.last() - oldest.first()
        rows[row] = {
            "peak reached": all(check.passed for mode in modes for check in mode.checks),
            "m": float(at["m"]),
            "gap in BIC": 2 * gain - len(at["gamma"]) * np.log(lakes.records),
            "Qc less Qm": float(at["Qc"] - at["Qm"]),
            "nursery less headwater": H[paper.POSITIONS["nursery"]].mean() - H[paper.POSITIONS["headwater"]].mean(),
            "lowest H": H.min(),
            "highest H": H.max(),
            "rose in 2002": (rise > 0).mean(),
            "controls less others": change[CONTROLS].mean() - change.drop(CONTROLS).mean(),
            "only controls shrank": (change[CONTROLS] <= 0).all() and (change.drop(CONTROLS) > 0).all(),
            "p of removals": stats.ttest_ind(rise[NETTED_IN_2001], rise.drop(NETTED_IN_2001)).pvalue,
        }
found = pd.DataFrame.from_dict(rows, orient="index").sort_index()

# %%
titles = {
    "m": "Metabolic rate, m",
    "gap in BIC": "Lead in BIC of the yearly model",
    "Qc less Qm": "Effect of warmth on feeding, less that on metabolism (Qc - Qm)",
    "nursery less headwater": "Net consumption H: nursery lakes less headwater lakes",
}
results = {title: found[name].to_frame("estimate") for name, title in titles.items()}
figure, panels = robustness.specification_curve(analyses, results)
for axes in panels[1:]:
    axes.axhline(0, color=style.GREY, linewidth=0.8)
page.figure(
    figure,
    "robustness",
    "A specification curve. Each column is one analysis of the public trout: above are its estimates, and below are "
    "the choices that it made. The red diamond is nearest to the paper's choices. The paper expects the last three "
    "results to be above zero. Intervals about one peak would mislead, so none is drawn.",
    alt="Four results from each analysis, above a grid of the choices made.",
)
ends = found[["lowest H", "highest H"]] / [2.9, 4.8]
robustness.count(
    {
        "Consumption varies among years": found["gap in BIC"] > 0,
        "Warmth speeds up feeding more than metabolism": found["Qc less Qm"] > 0,
        "Nursery lakes feed better": found["nursery less headwater"] > 0,
        "H runs from 2.9 to 4.8": ((ends - 1).abs() <= 0.1).all(axis=1),
        "Growth rose in 2002": found["rose in 2002"] > 0.5,
        "The control lakes grew less": found["controls less others"] < 0,
        "Length fell in every control lake, and rose in every other": found["only controls shrank"],
        "Removals had no clear effect": found["p of removals"] >= 0.05,
    }
)
page.glue(reached=found["peak reached"].sum(), analyses=len(found), m_least=found["m"].min(), m_most=found["m"].max())
page.glue(level=found["highest H"].max() / found["highest H"].min())

# %% [markdown]
# The search reached a peak for both models in {glue:text}`reached:.0f` of the {glue:text}`analyses:.0f` analyses. We
# count them all.
#
# The likelihood matters most. The metabolic rate runs from {glue:text}`m_least:.2f` to {glue:text}`m_most:.2f`, where
# the author's is 0.44, and the highest of the lakes' net consumptions differs by a factor of {glue:text}`level:.1f`
# among analyses. Whether warmth speeds up feeding more than metabolism depends on the likelihood too. With fixed errors
# the starting value matters as well, and can change the sign of the gap between nursery and headwater lakes. The yearly
# model wins except with our likelihood on the file as it is, faults included.
#
# ## For a manager
#
# Expect the growth of trout in small lakes to change from year to year, so do not credit one good year to something
# that you did. These lakes give no clear sign that removing competitors helps, but they are too few to rule it out. Use
# this method to compare years and lakes, and treat its amount of food as rough, since that depends on the likelihood.
