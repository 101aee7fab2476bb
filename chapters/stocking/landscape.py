# ---
# jupyter:
#   fishbook:
#     sources:
#     - DP2R
#     - bec-explorer
#     - natural-earth/ne_50m_admin
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Where can trophies grow?
#
# This page needs no fish. It applies the paper's **published estimates** for model 15 to the real lakes, for diploid
# Pennask trout with no other species. Every lake's climate is interpolated, and the paper gives no uncertainty for its
# estimates, so none is shown.

# %%
import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure
from scipy.optimize import brentq

from fishbook.display import maps, style
from fishbook.display.exhibits import Page
from fishbook.display.scorecard import Scorecard
from fishbook.stocking import paper
from fishbook.stocking.planner import MEAN_MAP_MM, SUMMERS_MISSED, Growth, Stocking

page, card = Page(basis="published values"), Scorecard("stocking", "published values")
growth, lakes = Growth.published(), paper.lakes()
gdd, map_mm = lakes["gdd"].to_numpy(), lakes["map_mm"].to_numpy()
readings = {"Cautious": growth, "Hopeful": growth.hopeful}

# %% [markdown]
# ## Numbers against size
#
# In a lake of mean precipitation, the asymptotic length follows from the published estimates alone.

# %%
typical = {stage: Stocking(growth, 1200, growth.mean_map_mm, stage) for stage in growth.stages}
bars = pd.DataFrame(
    [(stage.capitalize(), n, each.asymptote(n)) for stage, each in typical.items() for n in range(100, 1001, 100)],
    columns=["stage", "Fish stocked per hectare", "Asymptotic length (cm)"],
)
figure, axes = style.panels(height=3.1, width=6.4)
sns.barplot(
    bars, x=bars.columns[1], y=bars.columns[2], hue="stage", palette=[style.GREY, "white"], edgecolor=style.INK, ax=axes
)
axes.legend(ncols=2, loc="upper right")
page.figure(
    figure,
    "asymptotes",
    "Asymptotic length at mean precipitation, for fry (grey) and yearlings (open). A yearling eats more than a fry, so "
    "crowding tells sooner.",
    alt="Pairs of bars that fall with density. Yearlings are higher up to 300 fish per hectare, and lower from 400.",
    exhibit="Figure 2",
)
crossing = brentq(lambda density: typical["fry"].asymptote(density) - typical["yearling"].asymptote(density), 20, 1000)
card.claim("Figure 2", "density at which fry and yearlings cross (fish/ha)", crossing, 300 <= crossing <= 400)
page.glue(crossing=crossing)

# %% [markdown]
# Fry and yearlings reach the same asymptotic length at {glue:text}`crossing:.0f` fish per hectare, which is within the
# 300 to 400 of the text.
#
# ## Two things that the paper leaves open
#
# To predict a length in a real lake we need two more numbers. The paper says that precipitation was "standardised on
# mean", which we read as dividing by the mean of its lakes and subtracting 1, but it does not give that mean. And it
# does not say how many summers of growth it counts for a fish of "age 3+". Both change the advice. The higher that
# mean, the drier any one lake is by comparison, and the larger its fish are predicted to be.

# %%
means = [400, 500, 600, 700, 900]


def highest(stage: str, mean: float, summers: float, gdd: np.ndarray = gdd, map_mm: np.ndarray = map_mm) -> np.ndarray:
    """The most fish per hectare that reach 40 cm at age 3."""
    return Stocking(growth.assuming(mean, 3 - summers), gdd, map_mm, stage).highest_density(40, 3)


ordinary = pd.DataFrame(
    [
        {"summers": f"{summers:g}"}
        | {f"mean of {mean} mm": int(highest("fry", mean, summers, 1200, 500)) for mean in means}
        for summers in (2, 2.5, 3)
    ]
)
page.table(
    ordinary,
    "unknowns",
    "The most fry per hectare that reach 40 cm at age 3 in one ordinary lake, of 1,200 degree days and 500 mm, under "
    "different guesses. Zero means that no density does.",
)

# %% [markdown]
# That is too wide to act on, so we narrow it with what the paper does state. **A statement used in this way cannot also
# test our results**, so the scorecard counts none of them as agreeing.
#
# **The summers of fry.** Fry go in during September or October of their first year, and the nets are set in autumn. By
# age 3+ they have had three summers.
#
# **How high could the mean precipitation be?** The text says that "very few" ways of stocking fry give 40 cm by age 3,
# and that such fish come only from 100 fry per hectare or fewer. That cannot hold for every lake, since the paper's own
# Figure 5 has a class for over 500. We take it to hold for at least three lakes in four. That share is our judgement.
#
# **How low could it be?** Figure 5 has lakes in its top class, so some must take over 500 fry per hectare. And the
# mean of 91 lakes cannot be below that of the 91 driest.

# %%
shares = pd.DataFrame(
    [
        {
            "mean (mm)": mean,
            "at least 20": np.mean(fry >= 20),
            "over 100": np.mean(fry > 100),
            "over 500": np.mean(fry > 500),
        }
        for mean in means
        for fry in [highest("fry", mean, 3)]
    ]
)
page.table(
    shares,
    "means",
    "The share of the province's lakes that reach 40 cm at age 3 with so many fry per hectare, after three summers.",
    formats=dict.fromkeys(shares.columns[1:], ".0%"),
)
driest = np.sort(map_mm)[: paper.LAKES_FITTED].mean()
wettest = max(mean for mean in range(300, 1000, 10) if np.mean(highest("fry", mean, 3) > 100) <= 1 / 4)
narrowed = (100 * np.floor(driest / 100), 100 * np.ceil(wettest / 100))
assert narrowed == MEAN_MAP_MM, "The planner's range must be the one worked out here."
page.glue(driest=driest, wettest=wettest, low=narrowed[0], high=narrowed[1], province=map_mm.mean())

# %% [markdown]
# The driest 91 lakes average {glue:text}`driest:.0f` mm, and the share over 100 fry passes a quarter beyond
# {glue:text}`wettest:.0f` mm. Our climate is only interpolated, so we round outwards, to
# **{glue:text}`low:.0f` to {glue:text}`high:.0f` mm**. The mean of all the lakes, {glue:text}`province:.0f` mm, is far
# too wet. If the paper's figures counted only two summers, its statements would allow a wetter mean. Real fish, which
# have three, would then be larger than we predict, so that mistake would be on the safe side.
#
# **The summers of yearlings.** They go in during May or June, so they miss part of their first summer: about a quarter
# of its degree days, we guess. The text says that lakes take "slightly" fewer yearlings than fry, which needs them to
# miss more.


# %%
def yearlings_per_fry(mean: float, missed: float) -> float:
    fry = highest("fry", mean, 3)
    return np.median(highest("yearling", mean, 3 - missed)[fry >= 20] / fry[fry >= 20])


ratios = pd.DataFrame(
    {f"mean of {mean:g} mm": [yearlings_per_fry(mean, missed) for missed in np.arange(5) / 4] for mean in narrowed},
    index=pd.Index(np.arange(5) / 4, name="summers missed"),
)
page.table(
    ratios.reset_index(),
    "summers",
    "Yearlings that a lake can take for each fry: the median of the lakes where 20 fry per hectare reach 40 cm.",
    formats=dict.fromkeys(["summers missed", *ratios], ".2f"),
)
slightly_fewer = ratios.index[(ratios < 1).all(axis=1)].min()
assert slightly_fewer == SUMMERS_MISSED["yearling"][0], "The planner's range must be the one worked out here."
page.glue(most_summers=3 - SUMMERS_MISSED["yearling"][1], fewest_summers=3 - slightly_fewer)

# %% [markdown]
# The calendar and the text disagree, and we cannot tell why, so we keep both. That leaves two readings, which every
# figure below and every plan carries:
#
# - **Cautious:** a mean of {glue:text}`low:.0f` mm, and {glue:text}`fewest_summers:.2f` summers for yearlings by age 3.
# - **Hopeful:** a mean of {glue:text}`high:.0f` mm, and {glue:text}`most_summers:.2f` summers for yearlings.
#
# ## Climate and density

# %%
figure, grid = style.panels(2, 4, height=4.8, sharex=True, sharey=True)
warmth, rain = np.meshgrid(np.linspace(600, 2000), np.linspace(300, 1000))
for row, (name, reading) in zip(grid, readings.items(), strict=True):
    for axes, density in zip(row, (100, 200, 500, 1000), strict=True):
        length = Stocking(reading, warmth, rain, "fry").length(density, 3)
        filled = axes.contourf(warmth, rain, length, np.arange(10, 66, 5), extend="both")
        axes.contour(warmth, rain, length, [40], colors="white")
        axes.set(title=f"{density} fry/ha", xticks=[800, 1300, 1800])
    row[0].set_ylabel(f"{name} reading\nPrecipitation (mm)")
figure.supxlabel("Degree days a year", size=10)
figure.colorbar(filled, ax=grid, label="Length at age 3 (cm)", aspect=30, pad=0.02)
page.figure(
    figure,
    "surfaces",
    "Length at age 3 of 5 cm fry stocked at four densities. The white line is 40 cm. Warm, dry lakes grow the largest "
    "fish, and crowding makes them smaller in any climate.",
    alt="Eight contour plots of length against degree days and precipitation. The 40 cm line moves towards warm and "
    "dry as density rises.",
    exhibit="Figure 3",
)
densities = {
    name: {stage: Stocking(reading, gdd, map_mm, stage).highest_density(40, 3) for stage in growth.stages}
    for name, reading in readings.items()
}
USED = "This statement was used to narrow what the paper leaves open, so it is no test. Ours is the cautious reading."
fry = densities["Cautious"]["fry"]
card.shown("Figure 3", "share of lakes that take over 100 fry per hectare", np.mean(fry > 100), USED)
card.claim(
    "Figure 3",
    "most fry per hectare that can give 40 cm",
    fry.max(),
    fry.max() <= 100,
    cause="Even on the cautious reading the warmest dry lakes take more, as some do in the paper's Figure 5. The cause "
    "is unknown. Our guess is that its Figure 3 leaves out such climates.",
)

# %% [markdown]
# Beyond about 1,000 mm the formula gives trout that are too small to be believed, because it is carried far past its
# mean. Read a prediction for so wet a lake as "poor growth", and no more exactly than that.
#
# ## Across the province

# %%
lengths = {name: Stocking(reading, gdd, map_mm, "yearling").length(200, 3) for name, reading in readings.items()}
figure, grid = style.panels(1, 2, height=3.7)
for axes, (name, length) in zip(grid, lengths.items(), strict=True):
    paper.draw_lakes(
        axes, lakes, {"Under 35 cm": (length < 35, style.RED), "35 cm or more": (length >= 35, style.BLUE)}, 3
    )
    maps.finish_map(axes, labelled=False)
    axes.set_title(f"{name} reading: {np.mean(length >= 35):.0%} reach 35 cm", loc="center")
style.legend_above(figure, grid[0], marker_scale=3)
page.figure(
    figure,
    "reaching",
    "Length at age 3 from 10 cm yearlings at 200 per hectare. Climate is interpolated.",
    alt="Two maps, with lakes that reach 35 cm in the southern interior, and lakes that do not on the coast, in the "
    "mountains and in the north.",
    exhibit="Figure 4",
)
region = np.select(
    [lakes["latitude"] > 54, lakes["x_km"] + 0.9 * lakes["y_km"] < 1760],
    ["north", "coast"],
    "southern and central interior",
)
by_region = (pd.DataFrame(lengths) >= 35).groupby(region).mean()
page.table(
    by_region.assign(lakes=pd.Series(region).value_counts()).rename_axis("region").reset_index(),
    "regions",
    "The share of lakes that reach 35 cm, by rough region: north of 54°, west of the Coast Mountains, and the rest.",
    formats=dict.fromkeys(readings, ".0%"),
)
commonest = " or ".join(by_region.idxmax().unique())
card.claim("Figure 4", "where 35 cm is commonest", commonest, commonest == "southern and central interior")


# %%
def density_maps(by_stage: dict[str, np.ndarray]) -> Figure:
    """A row per life stage: the province, and its crowded south enlarged."""
    bands = {
        "Not at 20/ha": (0, 20, "#bbbbbb"),
        "20-200/ha": (20, 200, style.BLUE),
        "200-500/ha": (200, 500, style.PINK),
        "Over 500/ha": (500, np.inf, style.GREEN),
    }
    figure, grid = style.panels(2, 2, height=6.2, width_ratios=[2, 3])
    for (province, south), letter, (stage, density) in zip(grid, "ab", by_stage.items(), strict=True):
        classes = {label: ((low <= density) & (density < high), color) for label, (low, high, color) in bands.items()}
        paper.draw_lakes(province, lakes, classes, 2)
        paper.draw_lakes(south, lakes, classes, 7)
        south.set(xlim=(1130, 1840), ylim=(410, 860))
        province.indicate_inset((1130, 410, 710, 450), edgecolor=style.INK)
        province.set_title(f"({letter}) {stage.capitalize()}")
        for axes in (province, south):
            maps.finish_map(axes, labelled=False, scale_at="lower left" if axes is province else "upper right")
    style.legend_above(figure, grid[0, 1], marker_scale=2.5)
    return figure


page.figure(
    density_maps(densities["Cautious"]),
    "densities",
    "The highest density that gives 40 cm fish at age 3, on the cautious reading, with the south enlarged. Climate is "
    "interpolated.",
    alt="Maps for fry and yearlings. Few lakes can grow such fish, and those are in the dry southern valleys.",
    exhibit="Figure 5",
)
ratio = ratios.loc[slightly_fewer].iloc[0]
card.shown("Figure 5", "yearlings that a lake takes for each fry", ratio, USED)
coastal = {name: np.mean((np.maximum(*each.values()) >= 20)[region == "coast"]) for name, each in densities.items()}
card.claim(
    "Figure 5",
    "share of coastal lakes that can grow 40 cm fish",
    coastal["Cautious"],
    0 < coastal["Cautious"] <= 1 / 4,
    cause=f"It turns on what the paper leaves open: the hopeful reading gives {coastal['Hopeful']:.0%}.",
)
page.glue(**{f"able_{name.lower()}": np.mean(each["fry"] >= 20) for name, each in densities.items()})

# %%
page.figure(
    density_maps(densities["Hopeful"]),
    "densities-hopeful",
    "The same on the hopeful reading.",
    alt="The same maps, with more of the southern interior able to grow such fish, and at higher densities.",
)

# %%
card.exact(
    "Text",
    "rise in K for yearlings (%)",
    100 * np.expm1(growth.stages["yearling"].effect),
    cause="Table 3's effect of 0.132 on log K is 14%, not 1.3%.",
)
for ploidy in ("3n", "mixed"):
    fall = -100 * np.expm1(growth.ploidies[ploidy])
    card.claim(
        "Text",
        f"fall in metabolism for {ploidy} (%)",
        fall,
        6.5 <= fall <= 10.5,
        cause="Table 3 gives this. The text says 'approximately', and we guess that it is a loose summary.",
    )
card.show()

# %% [markdown]
# Between {glue:text}`able_cautious:.0%` and {glue:text}`able_hopeful:.0%` of the lakes can grow a 40 cm trout from fry
# by age 3. That share is low because we made it so, to match the paper's text. What we did not set is where those lakes
# are: on either reading they are in the warm, dry southern interior, as the paper says.
#
# ## Where we differ
#
# - **Yearlings have a $K$ 14% higher than fry** by the paper's Table 3, where its text says 1.3%.
# - **We cannot redraw the paper's maps exactly**, because it gives neither its mean precipitation nor the summers that
#   it counts. Where ours differ, the likelier fault is in our reading or our climate.
# - **The limit of 100 fry per hectare** for 40 cm fish is exceeded in the best lakes, on our maps and in the paper's
#   own Figure 5. But it is no guarantee, since most lakes do not reach 40 cm even then.
# - **Neither DIC nor the held-out lakes can choose among the lake-level covariates**, in
#   {doc}`our simulation <recovery>` of a study of this size.
# - **Small slips.** Model 9's Carp Lake effect seems to have lost its minus sign; it is models 14 and 15 that add other
#   species; and Figure 4's yearlings are 10 cm elsewhere, not 10 g.
#
# The advice stands: match the density to the lake. Treat any one lake's number as a first guess, to be checked with a
# net.
