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
# # A check from hatchery trout
#
# Trout of four sizes were stocked into each lake, and netted again that autumn. Their ages and starting lengths are
# known, so their growth is an independent test of the estimates for wild fish. The stockings below are real. **Their
# recaptures are simulated**: fifteen fish from each cohort. A cohort's consumption is that of the wild trout of its
# lake and year, give or take 10%.

# %% tags=["parameters"]
effort = "standard"
seed = 1

# %%
import numpy as np

from fishbook.bioenergetics import model, paper
from fishbook.bioenergetics.population import Rates
from fishbook.display import style
from fishbook.display.exhibits import Page
from fishbook.display.scorecard import Scorecard
from fishbook.inference.sampling import Sampler
from fishbook.inference.summary import interval, thinned

page, card = Page(basis="simulated"), Scorecard("bioenergetics", "simulated")
page.table(
    paper.table("stocking"),
    "stocking",
    "Each cohort's mean length and CV, and the fish stocked per hectare. The paper's table has age-0 fish stocked "
    "in June, as shown; we use its text's mid-August.",
    exhibit="Table 1",
    basis="published values",
    formats=dict.fromkeys(paper.NAMES, ",.0f") | {"cv": ".2f"},
)

# %% [markdown]
# One summer cannot separate feeding from metabolism, so $m$, $Q_c$ and $Q_m$ take their priors from the estimates for
# wild trout, for which we use the author's. Each cohort has its own consumption, drawn from a distribution for its size
# class. This posterior is sampled at every effort level.

# %%
page.source(model.hatchery)

# %% tags=["show-input"]
cohorts, truth, wild = paper.simulated_hatchery()
wild_fit = {name: tuple(paper.stored_estimates().loc[name]) for name in ("m", "Qc", "Qm")}
fit = Sampler(model.hatchery(cohorts, wild_fit), jitter=0.02).sample("hatchery", effort, seed)
page.checks(fit)

# %%
draws = zip(*(thinned(fit.draws(name), 500) for name in ("H", "m", "Qc", "Qm")), strict=True)
rates = np.array([cohorts.instantaneous_growth(Rates(*values)) for values in draws])
table = cohorts.table.join(interval(rates, np.median)).assign(wild=cohorts.instantaneous_growth(wild))

figure, grid = style.facets(len(paper.NAMES), 4, 2.0, sharex=True, sharey=True)
hollow = {"markerfacecolor": "none", "markersize": 6.5, "markeredgewidth": 0.7}
for axes, lake in zip(grid, paper.NAMES, strict=True):
    years = table[table["lake"] == lake].groupby("year")
    for (year, own), marker, color in zip(years, "so^", style.PALETTE, strict=False):
        style.points(axes, own["length_mm"], own, color, marker=marker, label=str(year))
        axes.plot(own["length_mm"], own["wild"], marker, color=color, **hollow)
    axes.set_title(lake)
grid[0].plot([], [], "o", color=style.GREY, label="Wild fish", **hollow)
figure.supxlabel("Length at stocking (mm)", size=10)
figure.supylabel("Instantaneous growth (per year)", size=10)
style.legend_above(figure, grid[0])
page.figure(
    figure,
    "stocked-growth",
    "Growth of simulated hatchery cohorts, with 95% intervals, beside that expected of wild trout of the "
    "same size (open symbols). Growth is the natural log of final over initial length, per year. The paper's text "
    "uses that logarithm, and its caption base 10.",
    alt="Eight panels in which growth falls with length at stocking, and filled and open symbols lie close together.",
    exhibit="Figure 7",
)
cause = "One simulated study: about one 95% interval in twenty misses by chance."
for k, cohort in enumerate(cohorts.table.itertuples()):
    card.recovered(
        "Figure 7",
        f"H, {cohort.size_class}, {cohort.lake}, {cohort.year}",
        fit.draws("H")[:, k],
        truth=truth.consumption[k],
        cause=cause,
    )
card.show()

# %% [markdown]
# (bioenergetics-hatchery)=
# The stocked and wild fish agree here because we made them so. What the page shows is that a small autumn catch is
# enough to measure a cohort's consumption, so the paper's test could have detected a difference between stocked and
# wild fish.
