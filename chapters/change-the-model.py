# ---
# jupyter:
#   fishbook:
#     plain: true
#     sources:
#     - alaska/coghill
#     - biotest/
#     - slovenia/uppvol
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Change the model
#
# Real data nearly always need one more term than a ready-made analysis has. There are two ways to get it. Each gives a
# whole report, which asks {ref}`three things <own-model>`: whether the model follows the data, whether a prior decides
# the answer, and whether the answer depends on a few rows. If PyMC is new to you, start with the
# {doc}`primer <primer>`.
#
# - **Add a term to a chapter's model.** The `study.ipynb` of a result folder has a section "The model", with a term
#   that is commented out. Edit it, and run `fishbook run CHAPTER --notebook study.ipynb`. The trout below show this.
# - **Write a model of your own**, and give it to `ModelReport`, as for the sockeye and the perch. To get a result
#   folder, keep one report in the notebook. Put `data_path = None` in the cell that has the tag `parameters`, and begin
#   with `ModelReport(data_path)`. Then run `fishbook run recruitment --notebook mine.ipynb --data broods.csv`. Name the
#   chapter that is closest to your model. The choice affects only the report's heading.

# %% tags=["parameters"]
effort = "standard"
seed = 1

# %%
from functools import partial

import numpy as np
import pandas as pd
import pymc as pm

from fishbook.inference import sample
from fishbook.inference.blocks import standardised
from fishbook.mark_recapture import analysis, data
from fishbook.mark_recapture.captures import Captures
from fishbook.mark_recapture.model import capture_histories, occasion_effects
from fishbook.sources import fetch
from fishbook.studies.mark_recapture.report import OpenReport
from fishbook.studies.report import ModelReport

# %% [markdown]
# ## Trout, whose survival may follow the summer's heat
#
# These are the September catches of {doc}`the Slovenian brown trout <mark-recapture/second-study>` (S. Vincenzi and
# colleagues), in the years when the stream's temperature was logged. Survival from one September to the next may
# follow the mean temperature of the July and August between them. Survival, capture and recruitment also vary at random
# among years. Without that, every fish would count as an independent test of temperature, though there are only a few
# summers.

# %%
report = OpenReport(fetch("slovenia/uppvol_2015_complete.csv"))
water = pd.read_csv(fetch("slovenia/uppvol_temp.csv"), index_col=0, parse_dates=True, date_format="%m/%d/%y")["Temp"]
summers = water[water.index.month.isin([7, 8])].groupby(lambda day: day.year).mean()
captures = data.read(report.open_table().query("Month == 9 and Year <= @summers.index.max()"))


def with_heat(captures: Captures, size: int, *_: object) -> pm.Model:
    with pm.Model(coords=captures.coords) as model:
        S, p, psi, rho1 = (pm.Uniform(name, 0, 1) for name in ("S", "p", "psi", "rho1"))
        survival, capture, recruitment = (
            occasion_effects(captures, rate, pm.HalfNormal(f"sd_{rate}", 1)) for rate in RATES
        )
        survival += pm.Normal("logit_survival_per_sd", 0, 1) * standardised(summers[captures.years[1:]])
        capture_histories(
            captures, pm.math.logit(S) + survival, pm.math.logit(p) + capture, recruitment, psi, rho1, size
        )
    return model


RATES = ["survival", "capture", "recruitment"]
fit_model = partial(analysis.fit, vary=RATES, model=with_heat, effort=effort, seed=seed)
report.answer(captures, fit_model(captures), refit=fit_model)
report.show("abundance")

# %% [markdown]
# ### What was read

# %%
report.show("what-was-read")

# %% [markdown]
# ### Checks

# %%
report.show("checks")
report.methods()

# %% [markdown]
# The added term is the change in the logit of survival for a summer that is one standard deviation warmer. Its interval
# spans zero, so these summers show no effect. That says little about a hot one, since they all lay within about a
# degree of each other. The first check, of whether the model follows the data, fails for a reason that has nothing to
# do with heat, and which the {doc}`study of these trout <mark-recapture/second-study>` looks into.
#
# ## Sockeye, with heavy tails and a rival
#
# These are 53 broods of sockeye salmon at Coghill Lake, from the Alaska Department of Fish and Game. We want
# $S_\text{msy}$, the number of spawners that gives the largest harvest, from a Ricker curve: $\log(R / S) = \log a - S
# / S_\text{max}$. Its errors follow Student's t, so that one disastrous brood cannot drag the curve down.
#
# A *rival* is the same model with one assumption relaxed. Ours lets productivity, $\log a$, drift from brood to brood
# as a random walk, and gives $S_\text{msy}$ at the productivity of the latest brood. If a rival fits about as well and
# gives another answer, the report says so first.

# %%
report = ModelReport(fetch("alaska/coghill_sockeye.csv"))
broods = report.open_table()
stock, recruits = broods["spawn"].to_numpy(), broods["recruit"].to_numpy()


def ricker(drifts: bool) -> pm.Model:
    with pm.Model(coords={"brood": broods["year"]}) as model:
        log_a = latest = pm.Normal("log_a", 1.5, 1)
        if drifts:
            steps = pm.HalfNormal("sd_drift", 0.2) * pm.Normal("_step", dims="brood")
            log_a = log_a + steps.cumsum() - steps.cumsum().mean()
            latest = log_a[-1]
        Smax, sigma = pm.LogNormal("Smax", np.log(60_000), 1), pm.HalfNormal("sigma", 1)
        pm.StudentT("log_ratio", 4, mu=log_a - stock / Smax, sigma=sigma, observed=np.log(recruits / stock))
        # Hilborn's approximation.
        pm.Deterministic("Smsy", Smax * latest * (0.5 - 0.07 * latest))
    return model


steady, drifting = ricker(drifts=False), ricker(drifts=True)
draws, other_draws = (sample(model, effort=effort, seed=seed) for model in (steady, drifting))
answer = {"Smsy": "the number of spawners that gives the largest yield in a median year"}
report.answer(steady, draws, answer, table=broods, rivals={"drifting": (drifting, other_draws)})
report.methods()

# %% [markdown]
# ## Perch, with a curve that is in no chapter
#
# The Gompertz curve, $L = L_\infty \exp(-e^{-k (t - t_i)})$, is S-shaped: growth is fastest at the age $t_i$. We fit it
# to the perch netted in 2001 at the unheated site of {doc}`a Swedish study <spatial-growth/second-study>` (Swedish
# University of Agricultural Sciences; Lindmark and colleagues, 2023). The file has a row for each year of each fish's
# life, so we keep only each fish's last row, which is for its age at capture.

# %%
report = ModelReport(fetch("biotest/perch_size_at_age.csv"))
perch = report.open_table().query("area == 'FM' and catch_year == 2001 and age == catch_age")

with pm.Model() as gompertz:
    linf, k, fastest = pm.LogNormal("linf", np.log(350), 0.5), pm.LogNormal("k", -1, 1), pm.Normal("fastest", 2, 2)
    log_length = pm.math.log(linf) - pm.math.exp(-k * (perch["age"].to_numpy() - fastest))
    pm.LogNormal("length", log_length, pm.HalfNormal("sigma", 0.5), observed=perch["length"])

draws = sample(gompertz, effort=effort, seed=seed)
report.answer(
    gompertz, draws, {"linf": "the asymptotic length in mm", "fastest": "the age of fastest growth"}, table=perch
)

# %% [markdown]
# The first check, of whether the model follows the data, fails, and rightly. One block of consecutive rows holds fish
# that are long for their age, so these perch are not one well-mixed sample. Those fish may have come from one net, or
# been sorted before they were measured. That is a question for the field crew, and the answer might be one more term in
# the model.
#
# ## What a model needs
#
# - Make each part of the answer a variable of the model, with `pm.Deterministic` if it is derived.
# - Give the data as `observed`, one number to a row. With only a `pm.Potential`, two of the checks cannot be made, and
#   the report says so.
# - Start a variable's name with an underscore to keep it out of the tables.
# - `sample` is only a faster way to sample. The result of `pm.sample` serves as well, but the report
#   cannot then tell if you have changed a prior since. Sample again after every change.
