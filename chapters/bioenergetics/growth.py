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
# # The Bonaparte trout, and growth as a budget
#
# A fish grows by what it eats, less what it burns. So if we can see it grow, and can tell what it burns, we know what
# it ate. That is the idea of a bioenergetics model. This one takes its main rates from fish tagged and aged in the lake
# itself, and not from a laboratory.

# %%
from dataclasses import fields

import numpy as np
import pandas as pd
import seaborn as sns
from scipy.spatial.distance import pdist

from fishbook.bioenergetics import growth, model, paper, plots
from fishbook.bioenergetics.population import Population
from fishbook.bioenergetics.species import PRESETS
from fishbook.display import maps, style
from fishbook.display.exhibits import Page
from fishbook.display.scorecard import Scorecard
from fishbook.projections import project
from fishbook.r_files import r_table

page, card = Page(), Scorecard("bioenergetics")
lakes = paper.trout()
page.glue(pairs=len(lakes.pairs), ages=len(lakes.ages))

# %% [markdown]
# ## Eight lakes on a plateau
#
# The Bonaparte Plateau of British Columbia is high and cold, with ice from October to May. Eight of its small lakes
# hold rainbow trout and northern pikeminnow. In 2001 and 2002, most adults of one species or the other were netted out
# of five of them, to see whether those left would eat more. Young pikeminnow drift down from the four *headwater* lakes
# and grow up in the four *nursery* lakes below.

# %%
names = {
    "01193LNTH": "Cheryl",
    "01184LNTH": "Wilderness",
    "00128DEAD": "Dads",
    "01157LNTH": "Cath",
    "01166LNTH": "Meghan",
    "01179LNTH": "Moose Pasture",
}
located = r_table("DP2R/Lakes.rda").set_index("WBID").loc[list(names)]
places = project(located["longitude"].astype(float), located["latitude"].astype(float), "EPSG:3005")
east, north = places.mean(axis=0)

figure, (province, plateau) = style.panels(1, 2, height=3.4)
maps.draw_outlines(province, maps.provinces(name="British Columbia"), "EPSG:3005")
province.plot(east, north, "s", color=style.RED)
maps.finish_map(province, labelled=False)
plateau.scatter(*places.T, s=12 * located["area_ha"].astype(float), color=style.BLUE)
for name, place in zip(names.values(), places, strict=True):
    plateau.annotate(name, place, (9, -3), textcoords="offset points")
plateau.set(xlim=(east - 3, east + 3.5), ylim=(north - 2.8, north + 2.8))
maps.finish_map(plateau)
page.figure(
    figure,
    "study-area",
    "The plateau, and the six of the eight lakes that we can locate from public data, sized by area. BC "
    "Albers projection. Lakes: DP2R. Outline: Natural Earth.",
    alt=(
        "British Columbia with the study area marked in the southern interior, and six small lakes within a few "
        "kilometres of one another."
    ),
    exhibit="Figure 1",
)
furthest = pdist(places).max()
cause = "We measure between the lakes' centres, and their shores are closer. The cause is unknown."
card.claim("Figure 1", "greatest distance between the lakes located (km)", furthest, furthest < 5.5, cause=cause)
card.show()

# %% [markdown]
# ## The data
#
# There are {glue:text}`pairs:,.0f` recaptures and {glue:text}`ages:,.0f` ages. A recapture is left out if the fish
# seems to have shrunk by more than 5 mm or grown impossibly fast, since its tag was probably misread. Temperature is a
# sine wave that is cut off at a minimum winter temperature, and is the same in every year.

# %%
page.figure(
    plots.observations(lakes),
    "observations",
    "Each lake's temperature curve, the aged fish, and the growth of tagged fish that were at large for over "
    "ten weeks.",
    alt="Three panels: a seasonal temperature curve, length against age, and growth rate against length.",
)

# %% [markdown]
# These are the trout that B. T. van Poorten published with a later study: a little over half of the paper's recaptures
# and under half of its ages, with almost none aged after 2005. The pikeminnow and the hatchery trout are not public,
# and **we simulate them**.

# %%
subset = "Only part of the trout data is public."
card.exact("Text", "trout recaptures", len(lakes.pairs), cause=subset)
card.exact("Text", "trout ages", len(lakes.ages), cause=subset)
card.show()

# %% [markdown]
# ## Four faults in the public file
#
# Plotting length against age shows three sets of ages that cannot be right, and a search for repeated rows shows a
# fourth fault. We cannot tell whether the paper's own data had them.

# %%
fish, cleaned = paper.catches(), paper.trout(cleaned=True)
aged = fish[fish["age"] >= 0].assign(years=lambda fish: fish["age"] + fish["time"] % 1)
sound, faults = aged[aged["fault"] == ""], aged[aged["fault"] != ""].groupby("fault")

figure, grid = style.panels(2, 2, height=5, sharex=True, sharey=True)
for axes, (fault, rows) in zip(grid.flat, faults, strict=True):
    sns.scatterplot(sound, x="years", y="length_mm", color="#cccccc", s=5, linewidth=0, ax=axes)
    sns.scatterplot(rows, x="years", y="length_mm", color=style.RED, s=9, linewidth=0, ax=axes)
    axes.set(title=f"{fault} ({len(rows)})", xlabel="Age (years)", ylabel="Length (mm)")
page.figure(
    figure,
    "faults",
    "Each fault in red, with its number of aged fish, over the other aged trout in grey.",
    alt="Four plots of length against age. In two, the marked fish have every length whatever their stated age.",
)
late = faults.get_group(paper.LATE_AGES)
page.glue(
    late=late["age"].corr(late["length_mm"]),
    early=sound["age"].corr(sound["length_mm"]),
    false_pairs=len(lakes.pairs) - len(cleaned.pairs),
    clean_pairs=len(cleaned.pairs),
    clean_ages=len(cleaned.ages),
)

# %% [markdown]
# - **From 2005 on, ages are unrelated to lengths.** Their correlation is {glue:text}`late:.2f`, against
#   {glue:text}`early:.2f` in the rows with no fault. The column may hold something other than age in those years.
# - **One whole sample from Cheryl Lake is coded as age 4**, from the smallest fish to the largest.
# - **A block of June rows from Wilderness Lake appears again in September**, with the same tags, lengths and ages. That
#   makes {glue:text}`false_pairs:.0f` false recaptures of fish that did not grow all summer.
# - **Some fish of age 0 were caught before the model's date of hatching**, and are as long as small yearlings.
#
# Without them, {glue:text}`clean_pairs:,.0f` recaptures and {glue:text}`clean_ages:,.0f` ages remain. We call those the
# *cleaned* data, and fit both sets.

# %% [markdown]
# ## The model
#
# A fish of mass $W$ has a skeleton of mass $W_s$, which determines its length. It feeds in proportion to the surface
# area of that skeleton, and loses mass to metabolism in proportion to its whole mass:
#
# $$
# \frac{dW}{dt} = H \gamma \left(\frac{W_s}{0.1}\right)^{d} Q_c^{(T - \bar T)/10} \, \frac{1}{1 + e^{g (T - T_m)}} \;
# - \; m \, W^n \, Q_m^{(T - \bar T)/10}.
# $$
#
# $H$ is the lake's *net consumption* in its first year: the mass that a fish of 1 g would gain in a year at the lake's
# mean temperature, if it burned nothing. Each later year has its own multiplier of $H$, called $\gamma$. $m$ is the
# rate of metabolic loss, the exponents are $d = 2/3$ and $n = 1$ unless changed, and a skeleton is normally 0.1 of the
# mass. Each 10 °C above the lake's mean temperature $\bar T$ multiplies feeding by $Q_c$ and metabolism by $Q_m$. In
# very warm water feeding falls off: it is halved at the temperature $T_m$, and $g$ sets how steeply it falls.
#
# This is the *seasonal* model. A plump fish puts a share of its surplus into its skeleton. A starving one loses mass
# but hardly any length, and a mature one loses mass when it spawns. In the simpler *continuous* model, length just
# follows mass.
#
# Each year class is followed from hatching, in steps of five days, so a year of poor feeding affects the later size of
# every fish that lived through it. {doc}`The lesson <by-hand>` writes out a simpler version of that loop, and
# {doc}`another page <fast-form>` shows the package's own.

# %%
figure, (of_mass, of_length) = style.panels(1, 2, height=2.9)
for name in ("Seasonal", "Continuous"):
    population = Population(lakes.calendar, lakes.temperature, lakes.species, continuous=name == "Continuous")
    life = population.grow(paper.stored_rates()[0])[:8, :, :-1, 0]
    mass, skeleton = life[:, growth.MASS].ravel(), life[:, growth.SKELETON].ravel()
    age = np.arange(len(mass)) / population.steps
    of_mass.plot(age, mass, label=name)
    of_length.plot(age, growth.length_of(lakes.species, skeleton))
of_mass.set(xlabel="Age (years)", ylabel="Mass (g)")
of_length.set(xlabel="Age (years)", ylabel="Length (mm)")
style.legend_above(figure, of_mass)
page.figure(
    figure,
    "one-life",
    "A Cheryl Lake trout at the author's estimates. In the seasonal model mass stalls in winter and drops at "
    "spawning, while length holds.",
    alt="Mass rising in a saw-tooth and length in a staircase, over eight years, under the two models.",
)

# %%
rows = [
    {"name": each.name, "meaning": each.metadata["meaning"]}
    | {name: float(getattr(values, each.name)) for name, values in PRESETS.items()}
    for each in fields(lakes.species)
]
rows.append({"name": "w_a", "meaning": "Weight of an aged fish in the likelihood"} | dict.fromkeys(PRESETS, 0.5))
page.table(
    pd.DataFrame(rows),
    "constants",
    "The constants, which are not estimated. The two CVs and w_a apply only in the paper's form of the likelihood.",
    exhibit="Table 2",
    basis="published values",
    formats=dict.fromkeys(PRESETS, "g"),
)

# %%
page.table(
    model.PRIORS.table(),
    "priors",
    "The priors. The paper's for Qm is Normal(2, 0.02), which ours matches. The last five are ours: the paper fixes "
    "three of those values, and has no use for the other two.",
    exhibit="Table 2",
    basis="published values",
)

# %% [markdown]
# The paper refers to an earlier paper for the seasonal model's equations, so we take those equations, and the dates of
# hatching and spawning, from its first author's later study.
