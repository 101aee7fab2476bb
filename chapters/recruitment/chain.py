# ---
# jupyter:
#   fishbook:
#     sources:
#     - kootlake
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # The Lardeau data, real and simulated
#
# How many spawners does a river need? To answer that we must know how many eggs were laid in each year, and how many
# young fish came of them. Neither can be counted, so each is built up from things that can. The result is a chain of
# analyses, in which the estimates of one link are the data of the next. The second-to-last analysis relates the
# *stock*, here the eggs laid, to the *recruits*, the young fish that are alive the next spring.

# %%
import pandas as pd

from fishbook.display.exhibits import Page
from fishbook.recruitment import paper, simulate
from fishbook.recruitment.study import STAGES

page = Page()
table = pd.DataFrame(STAGES.items(), columns=["stage", "turns"])
page.table(table, "stages", "The links of the chain.")

# %% [markdown]
# ## What is real and what is simulated
#
# Gerrard rainbow trout grow large on kokanee, a landlocked sockeye salmon, in Kootenay Lake, British Columbia, and
# spawn in one short reach of the Lardeau River. Their young spend a year or two in the Lardeau and Duncan rivers, where
# snorkellers count them each spring. When the kokanee collapsed around 2014, the spawners became both few and small.
# That misfortune showed, for the first time, what the river produces from very few eggs.
#
# **The adults are real.** Their lengths, masses, fecundities and numbers are public, in the `kootlake` R package. They
# contain information licensed under the Open Government Licence - British Columbia.
#
# **The snorkel surveys are simulated**, because they are not public. We pass the real *egg deposition*, the eggs laid
# each year, through the report's own stock-recruitment curve and survival rate, to get a true number of young fish for
# each year. Then we count those fish with the report's own abundance model. Refitting the chain shows whether the
# method can recover what was put in. It cannot show that the report is right about the river.

# %%
design, survey = simulate.Design(), paper.snorkel_survey()
assumed = {
    "Visits (from the report)": f"{design.visits:,}, spread evenly over 2006-2020 without 2015",
    "Sites": (
        f"{design.index_sites} index sites to {design.last_index_year}, then any of {design.sites}; 60-140 m "
        "long, along 60 km"
    ),
    "Swimmers": (
        f"{design.swimmers}, five in any year, each with a yearly bias in length of SD {simulate.SD_OBSERVER_BIAS:.0%}"
    ),
    "Marking": f"At {design.marking_share:.0%} of visits; about nine age-1 and three age-2 fish each time",
    "Lengths": (
        f"Ages 1 and 2 average {simulate.MEAN_LENGTH_MM[1]} and {simulate.MEAN_LENGTH_MM[2]} mm; "
        f"{design.measured_per_year} are measured each year"
    ),
    "Bank": f"{survey.shoreline_km:.0f} km, which makes the published density and the published totals agree",
    "Standard error of log recruits": f"{simulate.ASSUMED_SE_LOG_RECRUITS}, which sets the scatter about the curve",
}
page.table(
    pd.DataFrame(assumed.items(), columns=["feature", "assumed"]),
    "design",
    "The survey that we simulate.",
    basis="simulated",
)
