# ---
# jupyter:
#   fishbook:
#     plain: true
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # How many fish were there during the study?

# %% [markdown] tags=["not-in-report"]
# This notebook estimates abundance from marked fish, in a population that no fish joined or left. Change the settings
# or the table, and choose *Run > Run All Cells*. To get a report and a result folder from your copy, save it and run
# `fishbook run mark-recapture --notebook study.ipynb`. Add `--data FILE` to use it on another file.

# %% tags=["parameters"]
data_path = None  # your file, folder or workbook, in quotes; None runs the simulated example
columns = {}  # which header holds what, such as {"fish": "PIT"}
where = {}  # rows to keep, such as {"Lake": "Long"}
use = []  # the only headers to read, with any that other settings name; [] reads them all
ignore = []  # headers to read the table without
closed = True  # no fish died, left or arrived during the study; None if the dates must show that
occasion = None  # what counts as one visit: "year", "month", "week", "day" or "survey"; None goes by the dates
strata = []  # for two events: lengths at which to divide the fish, such as [300, 400], or a header
marked = None  # what a column of marked fish counts: "new", "released", or those at large "before" or "after"
reused_tags = False  # True if the tag of a fish that died may have been put on another
groups = None  # in a MARK file, how many of the numbers after a history are frequencies
seed = 1  # the same seed gives the same results
effort = "standard"  # it plays no part here, as nothing is sampled

# %%
from fishbook.mark_recapture import analysis, data
from fishbook.studies.mark_recapture.report import ClosedReport

report = ClosedReport(data_path)

# %% [markdown]
# ## What the method assumes
#
# The share of marked fish in a catch estimates their share of the whole population. The model is Darroch's, often
# called $M_t$. The share of the population that was caught has a uniform prior, which amounts to a prior on the
# abundance $N$ proportional to $1/N^2$. The posterior probability of each $N$ is then computed exactly.
#
# The chance of capture may differ between visits, but not between fish. The table under "Checks" lists each assumption,
# and how it was tested. One test is to fit an alternative model (a *rival*) called $M_b$, in which marked and unmarked
# fish have different chances of capture. That model estimates abundance only from how the catches of unmarked fish
# decline.

# %% [markdown] tags=["not-in-report"]
# ## Your table
#
# Each row must be one fish caught on one visit, one capture history, or one visit with its numbers caught and recaught.
# If yours are otherwise, change the table here with pandas. Messages will still name the rows by their numbers in your
# file.

# %%
table = report.open_table(columns)
# table = table[table["Length"] >= 180]

# %%
study = data.read(
    table,
    columns,
    where=where,
    use=use,
    ignore=ignore,
    closed=closed,
    occasion=occasion,
    strata=strata,
    marked=marked,
    groups=groups,
    reused_tags=reused_tags,
)

# %% [markdown] tags=["not-in-report"]
# ## The answer

# %%
fit = analysis.fit(study, seed=seed)
report.answer(study, fit, seed=seed)

# %%
report.show("abundance")

# %% [markdown]
# ## What was read

# %%
report.show("what-was-read", "samples", "recaptures")

# %% [markdown]
# ## Checks

# %%
report.show("checks", "catches", "selectivity")

# %% [markdown]
# ## The textbook formulas

# %%
report.show("formulas", "fish")

# %% [markdown]
# ## Method

# %%
report.show("parameters")

# %% [markdown] tags=["not-in-report"]
# ## Going further
#
# `fit.draws(name)` gives the posterior draws of one variable. From them you can compute the probability of any
# statement about the estimate.

# %% tags=["not-in-report"]
import numpy as np

at_least = np.quantile(fit.draws("N"), 0.1)
print(f"There is a 90% chance of at least {at_least:,.0f} fish")

# %% [markdown] tags=["not-in-report"]
# A figure or table that you add in a cell of your own goes into the report too. `report.figure(axes, "name", "A
# caption.")` and `report.table(frame, "name")` also give it a caption and a file.
#
# To add a term or a prior of your own, go on in PyMC: put this in place of the cells from "The answer" on. It takes
# each catch's recaptures as binomial, which is close to the model above if a small share of the fish is caught.
#
# ```python
# import numpy as np
# import pymc as pm
#
# from fishbook.inference import sample
# from fishbook.studies.report import ModelReport
#
# samples = study.samples()
# later = samples.marked > 0
# with pm.Model() as model:
#     N = pm.Deterministic("N", samples.fish + pm.LogNormal("never_caught", np.log(samples.fish), 2))
#     share_marked = samples.marked[later] / (N - samples.removed[later])
#     pm.Binomial("recaught", samples.caught[later], share_marked, observed=samples.recaught[later])
#
# report = ModelReport(report.data_path)
# report.answer(model, sample(model, seed=seed), {"N": "the number of fish"})
# report.methods()
# ```

# %%
report.methods()
