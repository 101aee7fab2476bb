# ---
# jupyter:
#   fishbook:
#     sources:
#     - walleye_growth
#     - natural-earth/ne_50m_admin
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # The walleye and their lakes
#
# Monitoring data are not a designed experiment. Some lakes are visited often and most seldom, near neighbours share
# their weather and geology, and a lake that grew fish quickly last year will probably do so again. Thousands of fish
# can therefore hold far less independent information than their number suggests.

# %%
import pandas as pd

from fishbook.display.exhibits import Page
from fishbook.display.scorecard import Scorecard
from fishbook.spatial_growth import paper, paper_plots, plots

page, card = Page(), Scorecard("spatial-growth")
fish = paper.fish()
surveys = pd.DataFrame({"lake": fish.lake_idx, "year": fish.year}).drop_duplicates()
page.glue(fish=len(fish.age), lakes=len(fish.lakes), surveys=len(surveys), possible=len(fish.lakes) * len(fish.years))

# %% [markdown]
# ## Walleye in Alberta
#
# Alberta's walleye collapsed under angling in the 1990s, and recovered in many lakes under strict harvest regulations.
# Anglers then began to say that there were too many, and that crowding had stunted them. If so, the remedy would be to
# allow more harvest. The evidence is the province's Fall Walleye Index Netting, in which standard gillnets are set each
# September and the catch is measured, sexed and aged. The data were published by C. L. Cahill.

# %%
page.figure(
    paper_plots.study_area(fish),
    "study-area",
    "The surveyed lakes, sized by number of surveys, in the seven blocks used later for cross-validation. "
    "By its caption, the paper's figure also marks the walleye lakes that were never sampled. That list is not in "
    "the public file. Alberta 10-TM projection; outlines "
    "from Natural Earth.",
    alt="Map of Alberta with 81 lakes, most of them clustered in the centre and east, and a small map of Canada.",
    exhibit="Figure 1",
)

# %% [markdown]
# ## How much was sampled
#
# There are {glue:text}`fish:,.0f` aged fish from {glue:text}`lakes:,.0f` lakes. We call one lake in one year a survey.
# There are {glue:text}`surveys:,.0f` surveys, out of {glue:text}`possible:,.0f` possible combinations of lake and year.
# Young fish tell us the early growth rate, and old fish the size at which growth levels off, so both are needed.

# %%
page.figure(
    plots.effort_by_year(fish),
    "sampling",
    "Surveys by year, and fish by age.",
    alt="Two bar charts: the number of lakes surveyed in each year, and the number of fish of each age.",
)

# %% [markdown]
# Each survey comes with three covariates. *Density* is the sum of the squared lengths of the walleye caught per net,
# which tracks how much they eat. *Competitors* is the same for other species, and *degree days* measures the warmth of
# the growing season. The paper counts 251 surveys for 2000-2017. Its data file, and its count of fish, also include
# three surveys from 2018, and we include them too.

# %%
per_lake = surveys.groupby("lake").size()
card.exact("Figure 1", "lakes", len(fish.lakes))
card.exact("Text", "fish", len(fish.age))
card.exact("Text", "females", (fish.female > 0).sum())
card.exact("Text", "males", (fish.female < 0).sum())
card.exact("Text", "surveys in 2000-2017", (surveys["year"] <= 2017).sum())
for word, count in {"fewest": per_lake.min(), "median": per_lake.median(), "most": per_lake.max()}.items():
    card.exact("Text", f"{word} surveys of a lake", count)
card.show()
