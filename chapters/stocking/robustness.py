# ---
# jupyter:
#   fishbook:
#     sources:
#     - DP2R
#     - bec-explorer
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # What stocking advice survives the unknowns?
#
# The paper advises managers where trophy trout (40 cm by age 3) can grow, and at what density. Its fish are not public,
# so we cannot refit it. We can ask how much of its advice follows from its **published estimates**, whatever we assume
# about the things that it leaves out. A conclusion that fails here may still be right: the fault may lie in our lakes,
# our regions or our climate. The first option of each choice is the one used for {doc}`our maps <landscape>`.
#
# - **The mean precipitation** by which the paper scales each lake's: 500, 400, 600, 700 or 900 mm. That range spans the
#   mean of the driest 91 lakes and the mean of all the province's lakes.
# - **The form of that scaling**: a lake's precipitation as a *ratio* to the mean, less one; the *log* of that ratio; or
#   its *difference* from the mean, in metres.
# - **The summers** that fry have had by age 3: three or two. Yearlings have three quarters of a summer less.
# - **Our climate**: *as interpolated*; *with random errors* of {doc}`the size that we measured <lakes>` added to every
#   lake; or with *the south-east wetter and cooler* by one typical error of interpolation, since neighbouring lakes are
#   likely to have similar errors and the paper describes that region as wetter and cooler.
#
# The full book runs every combination of these choices, and a quicker build changes one at a time. Every analysis that
# was run is shown, and all have equal weight when we count how many support a conclusion. A comparison of regions
# **stands** if the difference has the sign that the paper gives. It does not stand if no lake in either region reaches
# the target length. "A small fraction" of coastal lakes stands if it is under a tenth. As on the maps, a lake that is
# too wet for our reading of the model counts as unable to grow large trout.

# %% tags=["parameters"]
effort = "standard"
seed = 1

# %%
import numpy as np
import pandas as pd

from fishbook.display import robustness, style
from fishbook.display.exhibits import Page
from fishbook.stocking import paper
from fishbook.stocking.planner import PUBLISHED_RANGES, Growth, Stocking

page, growth, lakes = Page(basis="published values"), Growth.published(), paper.lakes()
region = lakes["region"]

# %% tags=["show-input"]
gdd_error, log_map_error, _ = paper.climate_errors()["RMSE"]
noise, south_east = np.random.default_rng(seed).normal(size=(2, len(lakes))), (region == "south-east").to_numpy(float)
# Errors in degree days and in log precipitation, as multiples of their usual size.
climates = {
    "as interpolated": np.zeros_like(noise),
    "with random errors": noise,
    "south-east wetter, cooler": np.array([-south_east, south_east]),
}
scalings = {
    "ratio": lambda mm, mean: mm / mean - 1,
    "log": lambda mm, mean: np.log(mm / mean),
    "difference": lambda mm, mean: (mm - mean) / 1000,
}
means = {f"{mean} mm": mean for mean in (500, 400, 600, 700, 900)}
summers = {"three": 3, "two": 2}
choices = {"mean": means, "scaling": scalings, "summers": summers, "climate": climates}
analyses = robustness.combinations(choices, effort)

rows, lengths = [], []
for analysis in analyses.itertuples():
    mean, missed, errors = means[analysis.mean], 3 - summers[analysis.summers], climates[analysis.climate]
    gdd, mm = lakes["gdd"] + gdd_error * errors[0], lakes["map_mm"] * np.exp(log_map_error * errors[1])
    covered = gdd.between(*PUBLISHED_RANGES["gdd"]) & (mm <= PUBLISHED_RANGES["map_mm"][1])
    # The package scales as a ratio, so it is given the precipitation whose ratio has the same effect.
    climate = gdd.to_numpy(), mean * (1 + scalings[analysis.scaling](mm.to_numpy(), mean))
    fry = Stocking(growth.assuming(mean, missed), *climate, "fry")
    yearlings = Stocking(growth.assuming(mean, missed + 0.75), *climate, "yearling")

    large = (covered & (yearlings.length(200, 3) >= 35)).groupby(region).mean()
    density = pd.Series(fry.highest_density(40, 3))
    trophy = covered & (density >= 20)
    share, typical = trophy.groupby(region).mean(), density.where(trophy).groupby(region).median()
    lengths.append(pd.Series(fry.length(150, 3)).where(covered))
    rows.append(
        {
            "trophy lakes": trophy.mean(),
            "coast": share["coast"],
            "lead of the south-central": large["south-central"] - large.drop("south-central").max(),
            "south-east's share": share["south-east"] - share["south-central"],
            "south-east's density": typical["south-east"] - typical["south-central"],
            "north's density": typical["north"] - typical["south-central"],
            "south over north and coast": large["south-central"] - large[["north", "coast"]].max(),
            "agreement in rank": lengths[-1].corr(lengths[0], method="spearman"),
            "gain from thinning": np.median((fry.length(100, 3) / fry.length(500, 3) - 1)[covered]),
        }
    )
found = pd.DataFrame(rows)

# %%
titles = {
    "trophy lakes": "Lakes that can grow 40 cm trout from fry (%)",
    "south-east's share": "That share in the south-east, less the south-central's",
    "lead of the south-central": "Lakes that reach 35 cm (%): south-central less the best other region",
}
results = {title: 100 * found[name].to_frame("estimate") for name, title in titles.items()}
figure, panels = robustness.specification_curve(analyses, results)
for axes in panels[1:]:
    axes.axhline(0, color=style.GREY, linewidth=0.8)
page.figure(
    figure,
    "robustness",
    "A specification curve. Each column is one analysis: above are its results, and below are the choices that it "
    "made. The red diamond has the choices of our maps. The paper expects both lower panels to be above zero. It "
    "gives no uncertainty for its estimates, so there are no intervals.",
    alt="Shares of lakes and differences among regions from each analysis, above a grid of the choices made.",
)
robustness.count(
    {
        "Large trout are commonest in the south-central interior": found["lead of the south-central"] > 0,
        "They are commoner there than in the north or on the coast": found["south over north and coast"] > 0,
        "The south-east has a higher share of trophy lakes": found["south-east's share"] > 0,
        "The south-east's trophy lakes need lower densities": found["south-east's density"] < 0,
        "The north's trophy lakes need lower densities": found["north's density"] < 0,
        "A small fraction of coastal lakes can grow trophies": found["coast"] < 0.1,
    }
)
page.glue(least=found["trophy lakes"].min(), most=found["trophy lakes"].max(), rank=found["agreement in rank"].min())
page.glue(gain_least=found["gain from thinning"].min(), gain_most=found["gain from thinning"].max())

# %% [markdown]
# **How many lakes can grow trophy trout is not known.** The share runs from {glue:text}`least:.0%` to
# {glue:text}`most:.0%`. Whether the south-east or the south-central interior ranks higher depends on the choices. The
# conclusion that few coastal lakes grow trophy trout could hardly fail, since we count most coastal lakes as too wet to
# do so.
#
# **Which lakes are better is much firmer.** Rank the lakes by the length of their fry at age 3, at 150 per hectare.
# Every analysis ranks them much as the one used for our maps does, with a rank correlation of at least
# {glue:text}`rank:.2f`. The effect of density is firm too: cutting it from 500 to 100 fry per hectare makes fish in the
# median lake from {glue:text}`gain_least:.0%` to {glue:text}`gain_most:.0%` longer. Both results take the published
# estimates as right.
#
# ## For a manager
#
# You can use the published model to rank lakes, since warm, dry ones come first under every set of assumptions that we
# tried, and to judge how much longer the fish will be if you stock fewer. The paper's Figure 3 is meant for reading off
# one lake's length and density, but we have not seen it, and cannot recompute them from the text and tables alone. Use
# that figure, or stock cautiously, net the lake, and {doc}`fit your own fish <study>`.
