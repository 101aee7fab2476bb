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
# # From growth to food eaten
#
# The intake $G$, the first term of the growth equation, is in grams of fish a year. To turn it into grams of prey,
# divide by the efficiency with which prey becomes fish:
#
# $$
# C = \frac{G}{365 \, W e}, \qquad e = a_e (1 - \text{SDA}) \, \frac{\sum_i p_i E_i \, d_i}{\alpha + \beta W}.
# $$
#
# Here $a_e$ is the share assimilated and SDA (specific dynamic action) the cost of digestion. Prey $i$ is a share $p_i$
# of the diet and holds $E_i$ joules per gram, of which a share $d_i$ is digestible. The denominator is the energy in a
# gram of the fish. Prey are measured dry and fish wet, so $C$ is **dry mass of food per unit wet mass of fish**.
# Multiply by about five for fresh food.
#
# **This is our reading of the paper's Equation 6, and it gives 4.6 times as much food as the equation does as
# printed.** The paper computes intake from the skeleton, $W_s^{2/3}$. We use $(W_s / 0.1)^{2/3}$, as the growth
# equation does in the first author's later code, and $10^{2/3} = 4.6$. With the printed form, an adult would eat less
# than it burns. The paper gives its consumption only in figures, which we have not seen, so we do not know which form
# was used for those figures. To get the printed form, divide every amount of food in this chapter by 4.6.

# %% tags=["parameters"]
seed = 1

# %%
from fishbook.bioenergetics import analysis, consumption, paper, plots
from fishbook.bioenergetics.population import Population
from fishbook.display import style
from fishbook.display.exhibits import Page
from fishbook.display.scorecard import Scorecard

page, card = Page(basis="published values"), Scorecard("bioenergetics", "published values")
page.table(
    paper.table("prey").rename(columns={"energy_j_per_g": "energy (J/g)"}),
    "prey",
    "Energy per gram of dry prey, and the share that is digestible. The paper's sources are Cummins and Wuycheck "
    "(1971) and, for pikeminnow, Mills and Forney (1981). 'Other' is an average invertebrate.",
    exhibit="Table 3",
    formats={"digestible": ".2f"},
)
for species in ("trout", "pikeminnow"):
    diet = (
        paper.diet(species).pivot(index="prey", columns="length_mm", values="proportion").rename(columns="{} mm".format)
    )
    caption = f"The diet of {species} by length class, with traces as 0.005. Each column is rescaled for use."
    page.table(diet.reset_index(), f"diet-{species}", caption, exhibit="Table 4", formats=dict.fromkeys(diet, "g"))

# %% [markdown]
# ## Daily consumption
#
# These are means over the warmest five months, about June to October.

# %%
trout, label = paper.trout(), "Dry food (mg a day per g of fish)"
daily = consumption.daily(
    Population(trout.calendar, trout.temperature, trout.species), paper.stored_rates(200)[1:], trout.diet
)
page.figure(
    plots.by_age(daily, label),
    "trout-consumption",
    "Daily consumption by trout at the author's estimates and on our reading of Equation 6, with 95% intervals. "
    "Small fish eat most for their size, and all ages rise and fall together.",
    alt="Eight panels of daily consumption against year, highest at age 1.",
    exhibit="Figure 8",
)
by_year = daily.pivot(index=["lake", "age"], columns="year", values="estimate")[[2001, 2002]].dropna()
rose = (by_year[2002] > by_year[2001]).mean()
replay = "This is computed from the author's own estimates, so it is not an independent test."
card.shown("Figure 8", "share of lakes and ages whose consumption rose in 2002", rose, replay)
card.show()
page.glue(young=daily.query("age == 1")["estimate"].mean(), old=daily.query("age == 6")["estimate"].mean())
page.glue(rose=rose)

# %% [markdown]
# (bioenergetics-rise)=
# **At the author's values, consumption rose in 2002 for {glue:text}`rose:.0%` of the lakes and ages**, as the paper
# says that growth did. This result is computed from his own estimates, without refitting, so it is not an independent
# test.

# %%
page.figure(
    plots.prey(daily),
    "prey",
    "Consumption by type of prey, averaged over lakes and years. It is divided among the prey by their shares of the "
    "diet's energy.",
    alt="Stacked bars by age, made up mostly of flies, beetles and amphipods.",
)

# %%
pikeminnow = analysis.fit(paper.simulated_pikeminnow()[0], seed=seed)
page.figure(
    plots.by_age(consumption.daily(pikeminnow.population, pikeminnow.rates(), pikeminnow.lakes.diet), label),
    "pikeminnow-consumption",
    "Daily consumption by simulated pikeminnow, with 95% intervals.",
    alt="Eight panels of nearly level daily consumption, highest at age 1.",
    exhibit="Figure 9",
    basis="simulated",
)

# %% [markdown]
# An age-1 trout eats about {glue:text}`young:.1f` mg of dry food a day for each gram of its mass, and one of age 6
# about {glue:text}`old:.1f` mg, on our reading of Equation 6.
#
# ## Where we differ
#
# - **We cannot recover the trout estimates** from the public half of the data, with or without its four faults. We
#   {doc}`looked for the cause <trout>`, and did not find it.
# - **The paper's likelihood has many peaks**, so its answer depends on where the search starts. It also treats tagged
#   fish as a representative sample of their age classes, which biases consumption a little upwards in simulation.
# - **The evidence for yearly variation is weaker**, though still clear, if the errors are estimated and not fixed.
# - **Our daily consumption is 4.6 times that of Equation 6 as printed**, for the reason given above.
# - **Slips in the equations.** In our copy of the paper, the two temperature functions have the exponent $T - \bar
#   T/10$, which we take to mean $(T - \bar T)/10$. The second is printed with $Q_c$, where the text calls for $Q_m$.
#   Equation 5, a normal likelihood, lacks the square on its residual, and probably also on the product of CV and
#   length. The intercept and slope of a fish's energy density are swapped, and the shares called indigestible are the
#   digestible ones. Instantaneous growth is printed with the log of a difference in length, which we take to mean the
#   log of the ratio of final to initial length. Table 5's ΔBIC has the wrong sign.
#
# None of this changes the paper's advice that the removals had no clear effect, though our refit is too unlike the
# author's to confirm it. On simulated fish the method recovers yearly consumption closely. On real fish its accuracy
# depends on how well the fish were aged, and {doc}`a second study <second-study>` shows that its intervals are too
# narrow.

# %%
figure, axes = style.panels(height=2.3, width=3.4)
axes.plot(daily["age"], daily["estimate"], "_", color=style.SKY, markersize=14, alpha=0.5)
axes.plot(daily.groupby("age")["estimate"].mean(), "o-", color=style.BLUE)
axes.set(xlabel="Age of trout (years)", ylabel="Dry food (mg/g/day)", ylim=(0, None), xticks=range(1, 7))
page.figure(
    figure,
    "in-short",
    "The answer in short, at the author's estimates. Each dash is a lake in one year, and the line is their mean.",
    alt="Daily food for each gram of fish, falling with age and varying widely among lakes and years.",
)
