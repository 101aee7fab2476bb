# ---
# jupyter:
#   fishbook:
#     sources:
#     - LAMR
#     - DP2R
#     - natural-earth/ne_50m_admin
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Growth as a budget
#
# A fish grows by what it eats, less what it burns. So if we can see it grow, and can tell what it burns, we know what
# it ate. That is the idea of a bioenergetics model. This one takes its main rates from fish tagged and aged in the lake
# itself, and not from a laboratory.

# %% tags=["parameters"]
data_path = None
columns = {}
species = "trout"
constants = []
fastest_mm = 200

# %%
from dataclasses import fields

import pandas as pd

from fishbook.bioenergetics import data, growth, model, paper, plots
from fishbook.bioenergetics.population import Population
from fishbook.bioenergetics.species import PRESETS
from fishbook.display.page import Page
from fishbook.display.scorecard import Scorecard

page, card = Page("bioenergetics", data_path), Scorecard("bioenergetics")
lakes = data.read(data_path, columns, species, constants, fastest_mm) if data_path else paper.trout()
page.inputs(lakes.reading)
page.glue(pairs=len(lakes.pairs), ages=len(lakes.ages))

# %% [markdown] tags=["paper"]
# ## Eight lakes on a plateau
#
# The Bonaparte Plateau of British Columbia is high and cold, with ice from October to May. Eight of its small lakes
# hold rainbow trout and northern pikeminnow. In 2001 and 2002, most adults of one species or the other were netted out
# of five of them, to see whether those left would eat more. Young pikeminnow drift down from the four *headwater* lakes
# and grow up in the four *nursery* lakes below.

# %% tags=["paper"]
page.figure(
    plots.study_area(),
    "study-area",
    "The plateau, and the four of the eight lakes that we can locate from public data, sized by area. BC "
    "Albers projection. Lakes: DP2R. Outline: Natural Earth.",
    alt=(
        "British Columbia with the study area marked in the southern interior, and four small lakes within a few "
        "kilometres of one another."
    ),
    exhibit="Figure 1",
)

# %% [markdown]
# ## The data
#
# There are {glue:text}`pairs:,.0f` recaptures and {glue:text}`ages:,.0f` ages. A recapture is left out if the fish
# seems to have shrunk by more than 5 mm or grown impossibly fast, since its tag was probably misread. Temperature is a
# sine wave with a winter floor, the same in every year.

# %%
page.figure(
    plots.observations(lakes),
    "observations",
    "Each lake's temperature curve, the aged fish, and the growth of tagged fish that were at large for over "
    "ten weeks.",
    alt="Three panels: a seasonal temperature curve, length against age, and growth rate against length.",
)

# %% [markdown] tags=["paper"]
# These are the trout that B. T. van Poorten published with a later study: a little over half of the paper's recaptures
# and under half of its ages, with almost none aged after 2005. The pikeminnow and the hatchery trout are not public,
# and **we simulate them**.

# %% tags=["paper"]
subset = "Only part of the trout data is public."
card.exact("Text", "trout recaptures", len(lakes.pairs), cause=subset)
card.exact("Text", "trout ages", len(lakes.ages), cause=subset)
card.show()

# %% [markdown]
# ## The model
#
# A fish of mass $W$ has a skeleton $W_s$, which fixes its length. It feeds in proportion to the surface of that frame,
# and burns in proportion to its mass:
#
# $$
# \frac{dW}{dt} = H \gamma \left(\frac{W_s}{0.1}\right)^{d} Q_c^{(T - \bar T)/10} \, \frac{1}{1 + e^{g (T - T_m)}} \;
# - \; m \, W^n \, Q_m^{(T - \bar T)/10}.
# $$
#
# $H$ is the lake's net consumption in its first year, and $\gamma$ multiplies it in each later year. $m$ is the rate of
# metabolic loss, the exponents are $d = 2/3$ and $n = 1$ unless changed, and a skeleton is normally 0.1 of the mass.
# Each 10 °C above the lake's mean temperature $\bar T$ multiplies feeding by $Q_c$ and metabolism by $Q_m$. Heat halves
# feeding at $T_m$, with a sharpness $g$.
#
# This is the *seasonal* model. A plump fish puts a share of its surplus into its skeleton. A starving one loses mass
# but hardly any length, and a mature one loses mass when it spawns. In the simpler *continuous* model, length just
# follows mass.
#
# Each year class is followed from hatching, in steps of five days, so a lean year marks every fish that lived through
# it.

# %% tags=["paper"]
page.source(growth.grow)

# %% tags=["paper"]
forms = {
    name: Population(lakes.calendar, lakes.temperature, lakes.species, name == "Continuous")
    for name in ("Seasonal", "Continuous")
}
page.figure(
    plots.one_life(forms, paper.stored_rates()[0]),
    "one-life",
    "A Cheryl Lake trout at the author's estimates. In the seasonal model mass stalls in winter and drops at "
    "spawning, while length holds.",
    alt="Mass rising in a saw-tooth and length in a staircase, over eight years, under the two models.",
)

# %%
presets = PRESETS if page.about_paper else {"value": lakes.species}
rows = [
    {"name": each.name, "meaning": each.metadata["meaning"]}
    | {name: float(getattr(values, each.name)) for name, values in presets.items()}
    for each in fields(lakes.species)
]
page.table(
    pd.DataFrame(rows),
    "constants",
    "The constants, which are not estimated.",
    exhibit="Table 2",
    basis="published values",
    formats=dict.fromkeys(presets, "g"),
)

# %% tags=["paper"]
page.table(
    model.PRIORS.table(),
    "priors",
    "The priors. The last three are ours; the paper fixes those values.",
    exhibit="Table 2",
    basis="published values",
)

# %% [markdown] tags=["paper"]
# The paper leaves the seasonal model's equations to an earlier one, so we take them, and the dates of hatching and
# spawning, from its first author's later study.
