# ---
# jupyter:
#   fishbook:
#     sources:
#     - ranmrdata/ferox
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Does the ferox advice survive other analyses?
#
# That a number can be recomputed does not show that it is safe to act on. The preprint advises anglers to release every
# large trout, because ferox are few and easily caught. Here we ask whether other reasonable analysts would have found
# that too. We list the choices that they might have made, and then run them. The first option of each is the paper's.
#
# **Capture.** The authors say themselves that their estimate depends on all fish being equally easy to catch.
#
# - *Equal* for all fish.
# - *Differs among fish*, for life. The log odds of capture are normal, with an SD that is estimated from a
#   HalfNormal(1) prior.
# - *Halved once hooked*: a fish learns, and its odds of capture fall by half. These data cannot estimate that change,
#   so the half is our assumption.
#
# **Tags.** One tag was lost in the 31 years that recaptured fish had spent at large, which is about 3% a year.
#
# - *Every recapture is recognised*, as is likely, since every fish also had a fin clipped.
# - *3% a year are lost*, and such a fish is taken for a new one.
#
# **Priors.**
#
# - *Flat* (uniform), with at most 1,000 fish over the whole study.
# - *Flat in log abundance*, with at most 10,000. This gives the same weight to 100-200 fish as to 1,000-2,000.
# - *Long-lived fish*: flat priors, except for a Beta(8, 2) prior on annual survival, whose mean is 0.8.
#
# **Rows** of the data to include. The authors left out some captures, and said so.
#
# - *The paper's* 80 captures.
# - *With the two deformed fish*, each of which was caught twice.
# - *With those, and two recaptures by the public*, one of which was killed. Four repeats within a year stay out, as a
#   yearly model has no place for them.
#
# The full book runs every combination of these choices, and a quicker build changes one at a time. Every analysis that
# was run is shown, and all have equal weight when we count how many support a conclusion. A conclusion about a number
# **stands** if the analysis puts its posterior mean inside the paper's 95% interval. The decline stands if the estimate
# for 2009 is below that for 1994. The concern about inbreeding stands if an effective population size under 50, which
# is fewer than 200 fish, is more likely than not.

# %% tags=["parameters"]
effort = "standard"
seed = 1

# %%
import numpy as np
import pandas as pd
import pymc as pm
import pytensor.tensor as pt

from fishbook.display import robustness, style
from fishbook.display.exhibits import Page
from fishbook.inference.sampling import Sampler
from fishbook.inference.summary import interval
from fishbook.published import printed
from fishbook.sources import fetch

page = Page()
record = pd.read_csv(fetch("ranmrdata/ferox.csv"), parse_dates=["Date"])
record["year"] = record["Date"].dt.year - 1994
years = np.arange(record["year"].max() + 1)
own_boat = record[record["Group"] == "ferox85"]
subsets = {
    "the paper's": own_boat[own_boat["Deformed"] == "no"],
    "with deformed fish": own_boat,
    "and the public's": record,
}


def count_histories(rows: pd.DataFrame) -> pd.Series:
    """All that matters of a fish is its first and last years, how many years it was caught in, and its fate."""
    by_fish = rows.groupby("FishID")
    summary = by_fish["year"].agg(first="min", last="max", captures="nunique")
    return summary.assign(released=by_fish["Status"].agg(lambda status: (status == "released").all())).value_counts()


histories = pd.DataFrame({name: count_histories(rows) for name, rows in subsets.items()}).fillna(0)

# %% tags=["show-input"]
choices = {
    "capture": {
        "equal": {"differs": 0.0, "wariness": 0.0},
        "differs among fish": {"differs": 1.0, "wariness": 0.0},
        "halved once hooked": {"differs": 0.0, "wariness": np.log(2)},
    },
    "tags": {"all recognised": {"tag_loss": 0.0}, "3% a year lost": {"tag_loss": 0.03}},
    "priors": {
        "flat": {"ceiling": 1000.0, "flat_in_log": 0.0, "survival_prior": [1.0, 1.0]},
        "flat in log abundance": {"ceiling": 10000.0, "flat_in_log": 1.0, "survival_prior": [1.0, 1.0]},
        "long-lived fish": {"ceiling": 1000.0, "flat_in_log": 0.0, "survival_prior": [8.0, 2.0]},
    },
    "rows": {name: {"fish": histories[name].to_numpy(dtype=float)} for name in subsets},
}
analyses = robustness.combinations(choices, effort)
settings = [
    {name: value for choice, option in analysis.items() for name, value in choices[choice][option].items()}
    for _, analysis in analyses.iterrows()
]

# %% [markdown]
# ## One model for all of them
#
# This is {doc}`the chapter's model <model>`, with its chances of arrival adding up to one, and with a switch for each
# choice. Fish fall into five classes of capture probability, from wary to bold, which together approximate the normal
# distribution of the log odds of capture. For each class we follow the expected number of tagged and untagged fish
# through the years. The number of fish with each capture history is then taken to be Poisson. That is an approximation
# once tags are lost, since one fish can then have two histories.

# %% tags=["show-input"]
boldness, share = np.polynomial.hermite_e.hermegauss(5)
share = share / share.sum()
# Arrays have a row for each year or each history, and a column for each kind of fish.
year = years[:, None]
first, last, captures, released = histories.index.to_frame().to_numpy(dtype=int).T[:, :, None]


def accumulated(arrivals: pt.TensorVariable, staying: pt.TensorVariable) -> pt.TensorVariable:
    """The number present in each year, if this share of them stays from one year to the next."""
    decay = pt.exp(year * pt.log(staying))
    return decay * pt.cumsum(arrivals / decay, axis=0)


with pm.Model(coords={"year": [1994, 2009]}) as model:
    given = {name: pm.Data(name, value) for name, value in settings[0].items()}
    S = pm.Beta("S", given["survival_prior"][0], given["survival_prior"][1])
    p, psi, rho1 = pm.Uniform("p"), pm.Uniform("psi"), pm.Uniform("rho1")
    pm.Potential("log_scale", -given["flat_in_log"] * pt.log(psi))
    logit_p = pm.math.logit(p) + given["differs"] * pm.HalfNormal("sd_fish", 1) * boldness
    p_first, p_again = pm.math.invlogit(logit_p), pm.math.invlogit(logit_p - given["wariness"])
    S_tagged = S * (1 - given["tag_loss"])

    entry = pt.where(year == 0, rho1, (1 - rho1) / years[-1])
    alive = accumulated(given["ceiling"] * psi * entry, S) * share
    # A fish is newly tagged if it is caught, and does not still carry a tag from an earlier year.
    ever_tagged = accumulated(p_first * alive, S_tagged * (1 - p_first))
    newly_tagged = p_first * (alive - ever_tagged) / (1 - p_first)

    missed = S_tagged * (1 - p_again)
    seen_again = S_tagged * p_again * (1 - pt.exp((years[-1] - last) * pt.log(missed))) / (1 - missed)
    between = pt.exp((last - first) * pt.log(missed) + (captures - 1) * pm.math.logit(p_again))
    tagged_then = (newly_tagged * (first == years)[:, :, None]).sum(axis=1)
    expected = (tagged_then * between * (1 - released * seen_again)).sum(axis=1)
    pm.Potential("histories", (given["fish"] * pt.log(expected)).sum() - newly_tagged.sum())

    pm.Deterministic("N", alive.sum(axis=1)[:: years[-1]], dims="year")
    pm.Deterministic("share_caught", (share * p_first).sum())

sampler = Sampler(model)
length = "quick" if effort == "quick" else "standard"
fits = [sampler.sample(", ".join(analyses.iloc[i]), length, seed, data) for i, data in enumerate(settings)]
page.checks(*fits)

# %% [markdown]
# ## What they found


# %%
def summary(draws: list[np.ndarray]) -> pd.DataFrame:
    return pd.concat(map(interval, draws), ignore_index=True)


N, N_1994 = (summary([fit.draws("N")[:, year] for fit in fits]) for year in (-1, 0))
caught, S = (summary([fit.draws(name) for fit in fits]) for name in ("share_caught", "S"))
published = printed("mark-recapture").droplevel("exhibit").loc[["N[2009]", "p", "S"], ["lower", "upper"]].astype(float)

results = {"Ferox in 2009": N, "Share of them that one boat catches in a year": caught, "Annual survival": S}
figure, panels = robustness.specification_curve(analyses, results)
for axes, (lower, upper) in zip(panels, published.to_numpy(), strict=True):
    axes.axhspan(lower, upper, color=style.GREY, alpha=0.2, linewidth=0)
panels[0].set_yscale("log")
style.log_ticks(panels[0].yaxis)
page.figure(
    figure,
    "robustness",
    "A specification curve. Each column is one analysis: above are its posterior means with 95% credible intervals, "
    "and below are the choices that it made. The red diamond has the paper's choices. The grey bands are the paper's "
    "95% intervals.",
    alt="Estimates of abundance, capture and survival from each analysis, above a grid of the choices made.",
)
under_200 = np.array([np.mean(fit.draws("N")[:, -1] < 200) for fit in fits])
robustness.count(
    {
        "About 71 ferox in 2009": N["estimate"].between(*published.loc["N[2009]"]),
        "Fewer than in 1994": N["estimate"] < N_1994["estimate"],
        "About 8% caught in a year": caught["estimate"].between(*published.loc["p"]),
        "About 27% die in a year": S["estimate"].between(*published.loc["S"]),
        "An effective size under 50": under_200 > 0.5,
    }
)
by_capture = N["estimate"].groupby(analyses["capture"]).median()
page.glue(equal=by_capture["equal"], differs=by_capture["differs among fish"], wary=by_capture["halved once hooked"])
page.glue(least=N["estimate"].min(), most=N["estimate"].max(), ceiling=N["upper"].max(), base=N["estimate"][0])
page.glue(caught_least=caught["estimate"].min(), caught_most=caught["estimate"].max())

# %% [markdown]
# With the paper's choices this model gives {glue:text}`base:.0f` fish, close to {doc}`our refit of the paper's own
# <comparison>`. Across the analyses the estimate runs from {glue:text}`least:.0f` to {glue:text}`most:.0f`.
#
# **The assumption about capture matters most**, as the authors expected. The median estimate is {glue:text}`equal:.0f`
# fish when capture is equal, {glue:text}`differs:.0f` when it differs among fish, and {glue:text}`wary:.0f` when fish
# learn. If some fish are always bolder, they are recaught more often than a model with equal capture expects, so that
# model underestimates abundance. If fish learn to avoid the hook, they are recaught less often than it expects, and it
# overestimates abundance. The preprint's Discussion gives these two directions the other way round.
#
# No analysis can count fish that never take a bait. All of these estimates are of the ferox that trolling can catch.
#
# ## For a manager
#
# Every analysis finds a small population, with best estimates of {glue:text}`least:.0f` to {glue:text}`most:.0f` fish,
# though the highest upper end of any 95% interval is {glue:text}`ceiling:.0f`. One skilled boat catches from
# {glue:text}`caught_least:.0%` to {glue:text}`caught_most:.0%` of them in a year, so a few such boats that kept their
# fish could take a large share. Release every large trout, as the authors advise, and quote the number of ferox as a
# range.
