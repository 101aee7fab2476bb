# ---
# jupyter:
#   fishbook:
#     sources:
#     - keogh/
#     - alaska/coghill
#     - snorkel/
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Keogh steelhead, snorkel efficiency, and an escapement goal for sockeye
#
# The chapter's method makes two large assumptions: that one curve holds in all years, and that a swimmer sees the same
# share of the fish at every site. Simulated data cannot test either, since they are made to obey them. Here are two
# real studies that can.

# %% tags=["parameters"]
effort = "standard"
seed = 1

# %%
from dataclasses import replace

import numpy as np
import pandas as pd

from fishbook.display import style
from fishbook.display.exhibits import Page
from fishbook.display.tables import with_limits
from fishbook.inference.summary import interval
from fishbook.recruitment import analysis, curves, data
from fishbook.sources import fetch

page = Page()

# %% [markdown]
# ## One curve? Steelhead in the Keogh River
#
# On Vancouver Island, the Keogh River monitoring program has counted adult steelhead going up, and their smolts (the
# young, as they leave) going to sea, since 1976. A *brood* is the offspring of one year's spawners. The table of broods
# is from [K. L. Wilson's repository](https://github.com/klwilson23/Keogh). {doc}`The study notebook <study-curve>`
# shows the whole report on it, which finds autocorrelation (runs of good and bad years) and allows for it. Here we
# follow that up, by fitting the first and second halves of the record separately. One further fit includes the broods
# of 2014 to 2016, which that report omits because their smolts had not all left when the table was made.

# %%
broods = data.read(fetch("keogh/steelhead_brood_SR.csv")).tables["stock_recruit"]
complete = broods[broods["year"] < 2014]
early = complete["year"] < complete["year"].median()
samples = {
    "complete broods": complete,
    "first half": complete[early],
    "second half": complete[~early],
    "with the incomplete broods": broods,
}
chains = {name: analysis.fit(data.read(rows), effort=effort, seed=seed) for name, rows in samples.items()}
page.checks(*(replace(chain.stock_recruitment, name=name, warnings=[]) for name, chain in chains.items()))

rows = {}
for name, chain in chains.items():
    fit, years = chain.stock_recruitment, chain.broods["year"]
    rows[name] = {
        "years": f"{years.min()}-{years.max()}",
        "carrying capacity (smolts)": with_limits(*np.quantile(fit.draws("K"), [0.5, 0.025, 0.975])).replace(
            "95% interval ", ""
        ),
        "reference point (adults)": with_limits(*np.quantile(fit.draws("lrp"), [0.5, 0.025, 0.975])).replace(
            "95% interval ", ""
        ),
    }
page.table(
    pd.DataFrame(rows).T.rename_axis("fitted to").reset_index(), "keogh", "Beverton-Holt fits, with 95% intervals."
)
capacity = {name: np.median(chain.stock_recruitment.draws("K")) for name, chain in chains.items()}
page.glue(
    pooled=capacity["complete broods"],
    first=capacity["first half"],
    second=capacity["second half"],
    most_adults=samples["second half"]["stock"].max(),
)

# %%
figure, axes = style.panels(height=3.7, width=6.5)
for name, color in (("first half", style.BLUE), ("second half", style.RED), ("complete broods", style.INK)):
    own = samples[name]
    stock = np.geomspace(own["stock"].min(), own["stock"].max())
    curve = interval(curves.predicted(chains[name].stock_recruitment, stock), np.median)
    if name == "complete broods":
        axes.plot(stock, curve["estimate"], "--", color=color, label="One curve for all")
    else:
        style.band(axes, stock, curve, color, label=f"Broods of {rows[name]['years']}")
        axes.plot(own["stock"], own["recruits"], "o", color=color, markersize=4)
axes.set(xscale="log", yscale="log", xlabel="Adults", ylabel="Smolts")
style.log_ticks(axes.xaxis)
style.log_ticks(axes.yaxis)
style.legend_above(figure, axes)
page.figure(
    figure,
    "keogh-halves",
    "The two halves of the record hardly overlap in stock, so the shape of a single curve mostly reflects the "
    "difference between the periods. "
    "Bands are 95% intervals.",
    alt="Smolts against adults. Early broods had many adults and many smolts, and later ones few of both.",
)

# %% [markdown]
# One curve gives a carrying capacity of {glue:text}`pooled:,.0f` smolts. The first half alone gives
# {glue:text}`first:,.0f`, and the second {glue:text}`second:,.0f`. No run in the second half exceeded
# {glue:text}`most_adults:.0f` adults, and within that half more adults brought hardly more smolts. So either the river
# lacks spawners, as the single curve says, or it has become a poorer nursery. These counts cannot tell which, and the
# two call for different remedies. **The method gives a reference point that looks sound in either case**, and only the
# autocorrelation of the residuals shows that it should not be trusted. Including the three incomplete broods matters
# less than the choice of period: they widen the intervals, and the checks in a report on the whole table flag the worst
# two of them.
#
# ## One efficiency? Snorkel counts in the Grande Ronde
#
# In Oregon's Grande Ronde basin, young Chinook salmon and steelhead were counted by snorkellers in short units of
# stream, and their number in the same units was estimated by mark and recapture. The data are from
# [B. Staton and colleagues](https://github.com/bstaton1/snk-eff-ms-analysis), under the MIT licence. The snorkel count
# divided by the mark-recapture estimate is the share of the fish that the snorkeller saw.
#
# That share would scatter even if efficiency were the same in every unit, because counts are small and the estimates
# are rough. So we simulate surveys with a constant efficiency: each unit holds its estimated number of fish, every fish
# has the same chance of being seen, and the unit is marked and recaptured afresh.

# %%
units = pd.read_csv(fetch("snorkel/raw_data.csv"))
fish, seen = units["chap_est"].to_numpy(), units["snk"].to_numpy()
marked, caught = units["marked"].to_numpy(), (units["recaps"] + units["non_recaps"]).to_numpy()
efficiency, rng = seen.sum() / fish.sum(), np.random.default_rng(seed)

shape = (2000, len(units))
present = np.maximum.reduce([fish, marked, caught])
recaptured = rng.hypergeometric(marked, present - marked, caught, shape)
chapman = (marked + 1) * (caught + 1) / (recaptured + 1) - 1
by_chance = rng.binomial(present, efficiency, shape) / chapman
units["share"] = seen / fish
page.glue(
    units=len(units),
    efficiency=efficiency,
    spread=units["share"].std(),
    chance=np.median(by_chance.std(axis=1)),
    as_wide=(by_chance.std(axis=1) >= units["share"].std()).sum(),
    simulations=len(by_chance),
)

groups = {
    "Chinook": "chin == 1",
    "Steelhead": "omyk == 1",
    "Pools": "pl == 1",
    "Other units": "pl == 0",
    "Visibility class 1": "vis1 == 1",
    "Visibility class 2": "vis2 == 1",
    "Visibility class 3": "vis3 == 1",
}


def share_seen(rows: pd.DataFrame) -> dict[str, float]:
    """The interval comes from resampling whole sites, since a site's units were swum together."""
    sites = rows.groupby("site_id")[["snk", "chap_est"]].sum().to_numpy()
    resampled = sites[rng.integers(len(sites), size=(2000, len(sites)))].sum(axis=1)
    lower, upper = np.quantile(resampled[:, 0] / resampled[:, 1], [0.025, 0.975])
    return {"estimate": rows["snk"].sum() / rows["chap_est"].sum(), "lower": lower, "upper": upper}


shares = pd.DataFrame({name: share_seen(units.query(query)) for name, query in groups.items()}).T
page.glue(chinook=shares.loc["Chinook", "estimate"], steelhead=shares.loc["Steelhead", "estimate"])

figure, (left, right) = style.panels(1, 2, height=3.3)
edges = np.arange(0, units["share"].max() + 0.1, 0.1)
left.hist(units["share"], edges, color=style.SKY, label="Observed")
expected = np.histogram(by_chance, edges)[0] / len(by_chance)
left.stairs(expected, edges, color=style.INK, label="Simulated with one efficiency")
left.set(xlabel="Count / mark-recapture estimate", ylabel="Units")
right.axvline(efficiency, color=style.GREY, linestyle=":")
style.points(right, shares.index, shares, sideways=True)
right.set(xlabel="Share of fish seen", xlim=(0, None))
right.invert_yaxis()
style.legend_above(figure, left)
page.figure(
    figure,
    "grande-ronde",
    "Left, the share seen in each unit. Right, the share in groups of units, with 95% intervals; the dotted line "
    "is the share in all of them.",
    stamp="Outline simulated",
    alt="Observed shares spread more widely than simulated ones, and differ by species, habitat and visibility.",
)

# %% [markdown]
# Over all {glue:text}`units:.0f` counts, snorkellers saw {glue:text}`efficiency:.0%` of the fish. The share has a
# standard deviation of {glue:text}`spread:.2f` among units, where a constant efficiency would give
# {glue:text}`chance:.2f`, and {glue:text}`as_wide:.0f` of {glue:text}`simulations:,.0f` simulations scatter as widely.
# **Efficiency is not constant.** It is {glue:text}`chinook:.0%` for Chinook and {glue:text}`steelhead:.0%` for
# steelhead. A few counts far exceed their estimates, so some of the scatter may come from error in the mark-recapture
# estimates and not from the snorkellers.
#
# The chapter's model lets efficiency differ among swimmers and between survey designs, but not with the water or the
# habitat. Differences that come and go at random are absorbed as scatter in the counts. The danger lies in systematic
# differences: a murky spring would look like a poor year class, and marking only in easy pools would make every total
# too low. So spread the marking over the same conditions as the counts. A report on your own survey tests whether the
# resighting trials differ by more than chance, and warns if they do.
#
# ## An escapement goal: sockeye in Coghill Lake
#
# The *escapement* is the number of salmon that escape the fishery and spawn. Where recruits are adults too, the best
# escapement, $S_\text{MSY}$, is the one that leaves the largest surplus to harvest: the maximum sustainable yield. The
# Alaska Department of Fish and Game sets its goal for Coghill Lake from these broods (Joy and colleagues, 2021).

# %% tags=["show-input"]
coghill = data.read(fetch("alaska/coghill_sockeye.csv"), {"stock": "spawn"}, same_units=True, autocorrelation=False)
sockeye = analysis.fit(coghill, effort=effort, seed=seed)

# %%
goals = pd.concat(fit.estimates(["Smsy", "Smsy_mean"]) for fit in sockeye.both_curves).set_index(["model", "term"])
page.glue(
    goal_ricker=round(goals.loc[("ricker", "Smsy_mean"), "estimate"], -2),
    goal_other=round(goals.loc[("stock-recruitment", "Smsy_mean"), "estimate"], -2),
    goal_lead=-sockeye.ricker_lead,
)
goals = goals.rename(curves.NAMES | {"Smsy": "a typical (median) year", "Smsy_mean": "the mean of all years"})
page.table(
    goals.drop(columns="sd").rename_axis(["curve", "best for"]).reset_index(),
    "coghill",
    "The best escapement of Coghill Lake sockeye, with 95% intervals.",
    formats=dict.fromkeys(["estimate", "lower", "upper"], ",.0f"),
)

# %% [markdown]
# The department fits a Ricker curve with independent years and flat priors, averages over good and bad years, and gets
# 55,700 spawners (95% interval 40,100 to 100,300). On the same curve, with our priors, we get
# {glue:text}`goal_ricker:,.0f`. But Beverton-Holt fits better, by {glue:text}`goal_lead:.1f` in AIC, and gives
# {glue:text}`goal_other:,.0f`. The choice of curve matters more than anything else here, and the data do not rule out
# either curve. So a report gives both figures, and `-p curve` lets you choose the one that suits the biology.
