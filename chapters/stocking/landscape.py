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
# # Where can trophy trout grow?
#
# This page needs no fish. It applies the paper's **published estimates** for model 15 to the real lakes, for diploid
# Pennask trout with no other species. Every lake's climate is interpolated, and the paper gives no uncertainty for its
# estimates, so none is shown.
#
# **The maps are illustrative.** They need two numbers that the paper leaves out, and we tuned those so that our results
# would agree with statements in its text. They can show which regions grow larger fish than others. They cannot show
# how many lakes grow fish of a given size.

# %%
import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke
from scipy.optimize import brentq
from scipy.spatial import KDTree

from fishbook.display import maps, style
from fishbook.display.exhibits import Page
from fishbook.display.scorecard import Scorecard
from fishbook.stocking import paper
from fishbook.stocking.planner import CATCHABLE, MEAN_MAP_MM, PUBLISHED_RANGES, SUMMERS_MISSED, Growth, Stocking

page, card = Page(basis="published values"), Scorecard("stocking", "published values")
growth, lakes = Growth.published(), paper.lakes()
gdd, map_mm = lakes["gdd"].to_numpy(), lakes["map_mm"].to_numpy()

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
    "Asymptotic length at mean precipitation, for fry (grey) and yearlings (open). A yearling eats more than a fry, "
    "so their length falls faster as density rises.",
    alt="Pairs of bars that fall with density. Yearlings are higher up to 300 fish per hectare, and lower from 400.",
    exhibit="Figure 2",
)
crossing = brentq(lambda density: typical["fry"].asymptote(density) - typical["yearling"].asymptote(density), 20, 1000)
card.claim("Figure 2", "density at which fry and yearlings cross (fish/ha)", crossing, 300 <= crossing <= 400)
page.glue(crossing=crossing)

# %% [markdown]
# (stocking-crossing)=
# Fry and yearlings reach the same asymptotic length at {glue:text}`crossing:.0f` fish per hectare, which is within the
# range of 300 to 400 that the paper's text gives.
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
# That range of densities is too wide to act on, so we narrow it with what the paper does state. **A statement used in
# this way cannot also test our results**, so our comparison with the paper counts none of these statements as
# reproduced.
#
# **The summers of fry.** Fry go in during September or October of their first year, and the nets are set in autumn. By
# age 3+ they have had three summers.
#
# **How high could the mean precipitation be?** The text says that "very few" ways of stocking fry give 40 cm by age 3,
# and that such fish come only from 100 fry per hectare or fewer. That cannot hold for every lake, since the paper's own
# Figure 5 has a class for over 500. We take it to hold for at least three lakes in four. That share is our own choice:
# the paper speaks of combinations of climate and density, and not of shares of lakes. So any share of lakes that we
# calculate from it reflects that choice, and is not a finding.
#
# **How low could it be?** The paper's Figure 5 has lakes in its highest class of density, so some must grow 40 cm fish
# at over 500 fry per hectare. And the mean of 91 lakes cannot be below that of the 91 driest.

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
    "The share of the province's lakes that reach 40 cm at age 3 after three summers, at each density of fry per "
    "hectare.",
    formats=dict.fromkeys(shares.columns[1:], ".0%"),
)
driest = np.sort(map_mm)[: paper.LAKES_FITTED].mean()
wettest = max(mean for mean in range(300, 1000, 10) if np.mean(highest("fry", mean, 3) > 100) <= 1 / 4)
narrowed = (100 * np.floor(driest / 100), 100 * np.ceil(wettest / 100))
assert narrowed == MEAN_MAP_MM, "The planner's range must be the one worked out here."
page.glue(driest=driest, wettest=wettest, low=narrowed[0], high=narrowed[1], province=map_mm.mean())

# %% [markdown]
# The driest 91 lakes average {glue:text}`driest:.0f` mm, so that is the lowest that the mean could be. The highest is
# {glue:text}`wettest:.0f` mm, because with a higher mean more than a quarter of lakes grow 40 cm fish at over 100 fry
# per hectare. Our climate is only interpolated, so we widen this range for the mean to round numbers,
# **{glue:text}`low:.0f` to {glue:text}`high:.0f` mm**. The mean of all the lakes, {glue:text}`province:.0f` mm, is far
# too wet. If the paper's figures counted only two summers, its statements would allow a wetter mean. Real fish, which
# have three, would then be larger than we predict, so that mistake would be on the safe side.
#
# **The summers of yearlings.** They go in during May or June, so they miss part of their first summer: about a quarter
# of its degree days, we guess. The text says that lakes take "slightly" fewer yearlings than fry. The model agrees with
# that only if yearlings miss over half of the summer.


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
    "The highest density of yearlings that reach 40 cm, divided by that of fry. It is the median over the lakes where"
    " 20 fry per hectare reach 40 cm.",
    formats=dict.fromkeys(["summers missed", *ratios], ".2f"),
)
slightly_fewer = ratios.index[(ratios < 1).all(axis=1)].min()
assert slightly_fewer == SUMMERS_MISSED["yearling"][0], "The planner's range must be the one worked out here."
page.glue(most_summers=3 - SUMMERS_MISSED["yearling"][1], fewest_summers=3 - slightly_fewer)

# %% [markdown]
# The stocking dates and the paper's text thus imply different numbers of summers for yearlings. We cannot tell why, so
# we keep both. That leaves two sets of assumptions, which we call *readings* of the paper, and every
# {doc}`plan <planner>` gives the result of both:
#
# - **Cautious:** a mean of {glue:text}`low:.0f` mm, and {glue:text}`fewest_summers:.2f` summers for yearlings by age 3.
# - **Hopeful:** a mean of {glue:text}`high:.0f` mm, and {glue:text}`most_summers:.2f` summers for yearlings.
#
# ## A reading for the maps
#
# The cautious reading is a safe place to start stocking, but a poor picture of the province. The effect of
# precipitation was fitted near the mean, and far above it the formula gives trout that are too small to believe.

# %%
coast = (lakes["region"] == "coast").to_numpy()
covered = (
    lakes["gdd"].between(*PUBLISHED_RANGES["gdd"]) & lakes["map_mm"].between(*PUBLISHED_RANGES["map_mm"])
).to_numpy()
page.glue(coastal=np.median(Stocking(growth, gdd, map_mm, "fry").length(150, 3)[coast]))
page.glue(masked=np.mean(~covered), masked_coast=np.mean(~covered[coast]), most_mm=PUBLISHED_RANGES["map_mm"][1])

# %% [markdown]
# On the cautious reading, fry in the median coastal lake are {glue:text}`coastal:.0f` cm long at age 3. So we **mask**,
# or show no prediction for, every lake with over {glue:text}`most_mm:,.0f` mm, which is twice the midpoint of our range
# for the mean precipitation. We also mask the few that are extremely cold, warm or dry. In all we mask
# {glue:text}`masked:.0%` of the lakes, and {glue:text}`masked_coast:.0%` of those on the coast.
#
# For the rest we want a reading that agrees with two more of the paper's statements. Its fish reach 22 cm at about age
# 2, so at least 19 lakes in 20 should have done so by age 3. And some lakes on the south-east coast can grow 40 cm
# fish.

# %%
trials = pd.DataFrame(
    [
        {
            "mean (mm)": mean,
            "median length at age 2 (cm)": np.median(fry.length(150, 2)[covered]),
            "lakes under 22 cm at age 3": np.mean(fry.length(150, 3)[covered] < CATCHABLE["length_cm"]),
            "coastal lakes that can grow 40 cm": np.sum(fry.highest_density(40, 3)[covered & coast] >= 20),
        }
        for mean in means
        for fry in [Stocking(growth.assuming(mean), gdd, map_mm, "fry")]
    ]
).set_index("mean (mm)")
page.table(
    trials.reset_index(),
    "statements",
    "Fry in the lakes that are not masked. Lengths are at 150 per hectare.",
    formats={"lakes under 22 cm at age 3": ".0%"},
)
passing = trials.index[(trials.iloc[:, 1] <= 1 / 20) & (trials.iloc[:, 2] > 0)]
drawn = growth.assuming(passing.min())
page.glue(drawn=passing.min())

# %% [markdown]
# The lowest mean precipitation in the table that agrees with both statements is **{glue:text}`drawn:.0f` mm**. Every
# figure below uses it, with the cautious reading's number of summers for yearlings.
#
# ## Climate and density

# %%
figure, grid = style.panels(1, 4, height=2.8, sharex=True, sharey=True)
warmth, rain = np.meshgrid(np.linspace(600, 2000), np.linspace(*PUBLISHED_RANGES["map_mm"]))
for axes, density in zip(grid, (100, 200, 500, 1000), strict=True):
    length = Stocking(drawn, warmth, rain, "fry").length(density, 3)
    filled = axes.contourf(warmth, rain, length, np.arange(10, 66, 5), extend="both")
    axes.contour(warmth, rain, length, [40], colors="white")
    axes.set(title=f"{density} fry/ha", xticks=[800, 1300, 1800])
grid[0].set_ylabel("Precipitation (mm)")
figure.supxlabel("Degree days a year", size=10)
figure.colorbar(filled, ax=grid, label="Length at age 3 (cm)", aspect=18, pad=0.02)
page.figure(
    figure,
    "surfaces",
    "Illustrative. Length at age 3 of 5 cm fry stocked at four densities. The white line is 40 cm. Warm, dry lakes "
    "grow the largest "
    "fish, and crowding makes them smaller in any climate.",
    alt="Four contour plots of length against degree days and precipitation. The 40 cm line moves towards warm and "
    "dry as density rises.",
    exhibit="Figure 3",
)
USED = "We chose our assumptions to match this statement, so we cannot test it."
fry = highest("fry", growth.mean_map_mm, 3)[covered]
card.shown("Figure 3", "share of lakes that take over 100 fry per hectare", np.mean(fry > 100), USED)
card.shown("Figure 3", "most fry per hectare that can give 40 cm", fry.max(), USED)
page.glue(most_fry=fry.max())

# %% [markdown]
# (stocking-trophy-density)=
# **We cannot test the statement that 40 cm fish come only from 100 fry per hectare or fewer**, because we tuned our
# reading to it. On our cautious reading the warmest dry lakes grow such fish at up to {glue:text}`most_fry:,.0f` fry
# per hectare, but their climate is interpolated, and may lie beyond that of the paper's Figure 3. What can be said is
# that the paper's text seems to conflict with the caption of its Figure 5, which has classes for 200 to 500 and for
# over 500 fish per hectare.
#
# ## Across the province
#
# The paper names four parts of the province. We make them from its fisheries management regions, and draw each border
# midway between the nearest lakes on either side.

# %%
MASKED = {"Masked: extreme climate": (~covered, "#c9a655")}


def draw_regions(axes: Axes, names_at: dict[str, tuple[float, float]]) -> None:
    """Borders, clipped to the province, and names at the given map coordinates."""
    east, north = np.meshgrid(np.arange(250, 1900, 4), np.arange(350, 1750, 4))
    _, nearest = KDTree(lakes[["x_km", "y_km"]]).query(np.dstack([east, north]))
    mainland = max(axes.collections[0].get_paths(), key=len)
    for region in ("south-central", "south-east", "north"):
        inside = (lakes["region"] == region).to_numpy()[nearest]
        border = axes.contour(east, north, inside, [0.5], colors=style.INK, linewidths=0.6)
        border.set_clip_path(mainland, axes.transData)
    halo = [withStroke(linewidth=3, foreground="white")]
    for name, place in names_at.items():
        axes.text(*place, name, ha="center", size=9, style="italic", weight="bold", path_effects=halo)


large = Stocking(drawn, gdd, map_mm, "yearling").length(200, 3) >= 35
figure, axes = style.panels(height=5, width=6)
classes = {"Under 35 cm": (covered & ~large, style.PINK), "35 cm or more": (covered & large, style.BLUE)}
paper.draw_lakes(axes, lakes, MASKED | classes, 6)
draw_regions(axes, {"North": (900, 1400), "Coast": (720, 620), "South-central": (1130, 735), "South-east": (1830, 720)})
paper.draw_towns(axes, {"Vancouver": (120, -130), "Kamloops": (330, 240), "Prince George": (400, 120)})
maps.finish_map(axes, labelled=False)
style.legend_above(figure, axes, marker_scale=1.6)
page.figure(
    figure,
    "reaching",
    "Illustrative. Length at age 3 from 10 cm yearlings at 200 per hectare. Climate is interpolated.",
    alt="A map with lakes that reach 35 cm in the southern interior, and most coastal lakes masked.",
    exhibit="Figure 4",
)
# A masked lake is far wetter than any that grows large fish, so it counts as one that does not.
reaching = (
    pd.DataFrame(
        {
            f"mean of {mean} mm": covered
            & (Stocking(growth.assuming(mean), gdd, map_mm, "yearling").length(200, 3) >= 35)
            for mean in means
        }
    )
    .groupby(lakes["region"])
    .mean()
)
page.table(
    reaching.reset_index(),
    "regions",
    "The share of lakes that reach 35 cm, by the province's management regions. The shares depend on the mean "
    "precipitation assumed for the paper's lakes, so compare the regions only within a column.",
    formats=dict.fromkeys(reaching, ".0%"),
)
commonest = " or ".join(reaching.idxmax().unique())
OURS = "Our climate is interpolated, and our lakes and regions are not the paper's, so this is no test."
card.shown("Figure 4", "where 35 cm is commonest", commonest, OURS)

# %% [markdown]
# (stocking-regions)=
# **On our maps, lakes that reach 35 cm are commonest in the south of the interior.** The paper puts the southern and
# central interior ahead of the north, the east and the coast. We find that too for the three highest values of the
# assumed mean precipitation, but for the two lowest the south-east leads. Our interpolated climate is too imprecise to
# rank regions whose shares are so similar.

# %%
bands = {
    "Not at 20/ha": (0, 20, "#999999"),
    "20-200/ha": (20, 200, style.BLUE),
    "200-500/ha": (200, 500, style.PINK),
    "Over 500/ha": (500, np.inf, style.GREEN),
}
densities = {stage: Stocking(drawn, gdd, map_mm, stage).highest_density(40, 3) for stage in growth.stages}
figure, grid = style.panels(2, 2, height=6.2, width_ratios=[2, 3])
for (province, south), letter, (stage, density) in zip(grid, "ab", densities.items(), strict=True):
    classes = {
        label: (covered & (low <= density) & (density < high), color) for label, (low, high, color) in bands.items()
    }
    paper.draw_lakes(province, lakes, MASKED | classes, 2)
    paper.draw_lakes(south, lakes, MASKED | classes, 7)
    draw_regions(province, {"North": (900, 1400)})
    draw_regions(south, {"Coast": (1200, 565), "South-central": (1250, 800), "South-east": (1745, 650)})
    paper.draw_towns(south, {"Vancouver": (85, -70), "Kamloops": (-110, 40), "Cranbrook": (20, -125)})
    south.set(xlim=(1130, 1840), ylim=(360, 860))
    province.indicate_inset((1130, 360, 710, 500), edgecolor=style.INK)
    province.set_title(f"({letter}) {stage.capitalize()}")
    for axes in (province, south):
        maps.finish_map(axes, labelled=False, scale_at="lower left" if axes is province else "upper right")
figure.legend(*south.get_legend_handles_labels(), loc="outside upper center", ncols=3, markerscale=1.6)
page.figure(
    figure,
    "densities",
    "The highest density that gives 40 cm fish at age 3, with the south enlarged. Climate is interpolated.",
    alt="Maps for fry and yearlings. The lakes that can grow such fish are in the dry southern valleys.",
    exhibit="Figure 5",
    stamp="Illustrative",
)
card.shown(
    "Figure 5", "yearlings that a lake takes for each fry", yearlings_per_fry(drawn.mean_map_mm, slightly_fewer), USED
)
card.shown(
    "Figure 5",
    "share of coastal lakes that can grow 40 cm fish",
    np.mean((covered & (densities["fry"] >= 20))[coast]),
    USED,
)

# %% [markdown]
# (stocking-coast)=
# **That few coastal lakes grow large trout cannot be tested.** Nearly all of them are masked, and we chose the mean
# precipitation so that at least one of the rest could grow them.
#
# ## The south-east against the south-central interior
#
# The paper says that a higher share of lakes in the south-east can grow large trout, but at lower densities. We did not
# tune anything to that. But the paper explains it by the south-east's being cooler and wetter, and our climate is only
# interpolated.

# %%
rows = []
for mean in means:
    fry = pd.Series(np.where(covered, highest("fry", mean, 3), 0))
    able, typical_density = (
        (fry >= 20).groupby(lakes["region"]).mean(),
        fry[fry >= 20].groupby(lakes["region"]).median(),
    )
    for region in ("south-east", "south-central"):
        rows.append((mean, region, able[region], typical_density[region]))
contrast = pd.DataFrame(rows, columns=["mean (mm)", "region", "share of lakes", "median fry per hectare"])
contrast = contrast.pivot(index="mean (mm)", columns="region")
flat = contrast.set_axis([f"{what}, {region}" for what, region in contrast.columns], axis=1)
page.table(
    flat.reset_index(),
    "south-east",
    "Lakes that can grow a 40 cm trout from fry by age 3, and the highest density at which they do.",
    formats={name: ".0%" if name.startswith("share") else ",.0f" for name in flat},
)
gaps = contrast.xs("south-east", axis=1, level="region") - contrast.xs("south-central", axis=1, level="region")
share, density = gaps.loc[drawn.mean_map_mm]
more_lakes, fewer_fish = gaps["share of lakes"] > 0, gaps["median fry per hectare"] < 0
card.shown("Figure 5", "share of lakes that can grow 40 cm fish, south-east less south-central", share, OURS)
card.shown("Figure 5", "median density in those lakes, south-east less south-central", density, OURS)
by_region = pd.Series(densities["fry"]).where(covered & (densities["fry"] >= 20)).groupby(lakes["region"]).median()
north = by_region["north"] - by_region["south-central"]
card.shown("Figure 5", "median density in those lakes, north less south-central", north, OURS)
page.glue(north=by_region["north"], south=by_region["south-central"])
page.glue(more_lakes=more_lakes.sum(), fewer_fish=fewer_fish.sum())

# %%
card.exact(
    "Text",
    "rise in K for yearlings (%)",
    100 * np.expm1(growth.stages["yearling"].effect),
    cause="Table 3's effect of 0.132 on log K is 14%, not 1.3%.",
)
falls = {ploidy: -100 * np.expm1(growth.ploidies[ploidy]) for ploidy in ("3n", "mixed")}
page.glue(triploid=falls["3n"], mixed=falls["mixed"], yearlings=100 * np.expm1(growth.stages["yearling"].effect))
for ploidy, fall in (falls | {"the two on average": np.mean(list(falls.values()))}).items():
    card.claim(
        "Text",
        f"fall in metabolism for {ploidy} (%)",
        fall,
        6.5 <= fall <= 10.5,
        cause="Table 3 gives this. The text says 'approximately', and we guess that it is a loose summary.",
    )
card.show()

# %% [markdown]
# (stocking-south-east)=
# **Neither the higher share of lakes nor the lower densities can be tested.** On our climate the south-east has the
# higher share for {glue:text}`more_lakes:.0f` of the five values that we tried for the mean precipitation, and the
# lower density for {glue:text}`fewer_fish:.0f`. {doc}`An error in that climate <robustness>` of the usual size could
# change both.
#
# (stocking-north)=
# The paper also says that northern lakes need lower densities. On our maps, the median northern lake that can grow 40
# cm fish takes {glue:text}`north:.0f` fry per hectare, and the median south-central one {glue:text}`south:.0f`.
#
# ## The text beside Table 3
#
# (stocking-yearlings)=
# **Yearlings have a $K$ {glue:text}`yearlings:.0f`% higher than fry** by the paper's Table 3, where its text says about
# 1.3%. The table's effect is about 0.13 on the log scale in every model, so we guess that a decimal point slipped. The
# direction is the same, and the paper's predictions do not use the figure of 1.3%.
#
# (stocking-ploidy)=
# **The effect of ploidy is near to what the text says.** Ploidy is the number of sets of chromosomes: triploid (3n)
# fish are sterile. The text has about 7 to 10% lower metabolism for triploid and for mixed stockings. Table 3 gives
# {glue:text}`triploid:.1f`% and {glue:text}`mixed:.1f`%. Each is a little outside that range and their mean is inside
# it, so it depends on how loosely "about" is read.
#
# ## Where we differ
#
# - **Our maps are not the paper's**, which we have not seen. It gives neither its mean precipitation nor the summers
#   that it counts. Where ours disagree with its text, the likelier fault is in our reading or our climate.
# - **100 fry per hectare is no guarantee** of 40 cm fish, and may not be the highest density that gives them. The best
#   lakes take more, on our maps and by the caption of the paper's Figure 5, and many lakes do not reach 40 cm at any
#   density.
# - **Neither DIC nor the held-out lakes can choose among the lake-level covariates**, in
#   {doc}`our simulation <recovery>` of a study of this size.
# - **Small slips.** Model 9's Carp Lake effect seems to have lost its minus sign; the text says that models 14 and 16
#   add the density of other species, where Table 2 has 14 and 15; and the yearlings of Figure 4 are given as 10 g, but
#   as 10 cm elsewhere in the paper.
#
# The advice stands: match the density to the lake. Treat any one lake's number as a first guess, to be checked by
# netting the lake and measuring its fish.

# %%
density = np.linspace(20, 1000)
figure, axes = style.panels(height=2.3, width=3.4)
for degree_days, color in {1500: style.RED, 1200: style.GREEN, 900: style.BLUE}.items():
    length = Stocking(growth, degree_days, growth.mean_map_mm, "fry").length(density, 3)
    axes.plot(density, length, color=color)
    axes.text(1020, length[-1], f"{degree_days:,}", color=color, va="center")
axes.text(1290, 42, "Degree\ndays", ha="right")
axes.set(xlabel="Fry stocked per hectare", ylabel="Length at age 3 (cm)", xlim=(0, 1290), xticks=[0, 500, 1000])
page.figure(
    figure,
    "in-short",
    "The answer in short: large trout need a warm lake and few fish. These are the published estimates, for a lake of "
    "mean precipitation after three summers.",
    alt="Three lines of length that fall with density, the highest for the warmest lake.",
)
