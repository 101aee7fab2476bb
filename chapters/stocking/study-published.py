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
# # How many fish should go in my lake, by the published estimates?

# %% [markdown] tags=["not-in-report"]
# This notebook recommends a stocking density for each of a list of lakes, from their climate alone. It needs no fish.
# Change the settings or the table, and choose *Run > Run All Cells*. To get a report and a result folder from your
# copy, save it and run `fishbook run stocking --notebook study.ipynb`. Add `--data FILE` to use it on another file.

# %% tags=["parameters"]
data_path = None  # your file, folder or workbook, in quotes; None runs the simulated example
columns = {}  # which header holds what, such as {"lake": "Waterbody"}
where = {}  # rows to keep, such as {"Region": "North"}
use = []  # the only headers to read, with any that other settings name; [] reads them all
ignore = []  # headers to read the table without
target_cm = 40  # the mean length that you want
age = 3  # the age, in autumn, by which you want it
life_stage = None  # what you will stock, such as "fry"; None plans every stage
strain = None  # None is the reference strain
ploidy = None  # "2n" is fertile and "3n" sterile; None is "2n"
density_per_ha = 200  # the density at which to give expected lengths
summers = None  # growing seasons in the lake by that age, if you know them
mean_map_mm = None  # for the published estimates, the mean precipitation of their lakes; None gives a range
effort = "standard"  # it plays no part here, as nothing is fitted

# %%
from fishbook.stocking import data
from fishbook.studies.stocking.report import Goal, PlanReport

report = PlanReport(data_path)

# %% [markdown]
# ## What the method assumes
#
# A fish stocked at length $L_0$ closes the gap to its asymptotic length $L_\infty$ at a rate $K$. After a time $t$ in
# the lake,
#
# $$
# L = L_0 \, e^{-K t} + L_\infty \left(1 - e^{-K t}\right).
# $$
#
# Time is in thousands of degree days, which are the sum of each day's mean temperature above 5 °C. Crowding divides
# $L_\infty$ by $1 + \beta D$, where the *effective density* $D$ is the number stocked per hectare times their squared
# length, less that of a reference stocking. A stocking plan solves this equation for the density at which fish just
# reach a target length. The model is that of Varkey and others (2018). The plan makes two further assumptions:
#
# - Your fish grow like that study's rainbow trout in western Canada.
# - Your lake is typical of its climate, and holds no other species.

# %% [markdown] tags=["not-in-report"]
# ## Your table
#
# Each row must be one lake, with its yearly degree days above 5 °C and its mean annual precipitation. If yours are
# otherwise, change the table here with pandas. Messages will still name the rows by their numbers in your file.

# %%
table = report.open_table(columns)
# table = table[table["Area"] < 100]

# %%
stockings = data.read(
    table, columns, where=where, use=use, ignore=ignore, life_stage=life_stage, strain=strain, ploidy=ploidy
)
goal = Goal(target_cm, age, life_stage, strain, ploidy, density_per_ha, summers, mean_map_mm)

# %% [markdown] tags=["not-in-report"]
# ## The answer

# %%
report.answer(stockings, goal)

# %%
report.show("main-figure")

# %% [markdown]
# ## What was read

# %%
report.show("what-was-read")

# %%
report.show("plan")

# %% [markdown] tags=["not-in-report"]
# ## Going further
#
# Nothing is fitted here, so there are no draws. `planner.plan` gives the plan as a DataFrame, for any other target or
# age.

# %% tags=["not-in-report"]
from fishbook.stocking import planner

planner.plan(stockings.lakes, target_cm=30, age=4)[["lake", "life_stage", "density_lower", "density_upper"]].head()

# %% [markdown] tags=["not-in-report"]
# A figure or table that you add in a cell of your own goes into the report too. `report.figure(axes, "name", "A
# caption.")` and `report.table(frame, "name")` also give it a caption and a file.
#
# If the model needs another term, copy the model of many lakes from this chapter's page `by-hand`, which builds it in
# plain PyMC. `fishbook teach DIR` writes that page as a notebook.

# %%
report.methods()
