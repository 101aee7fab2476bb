# ---
# jupyter:
#   fishbook:
#     sources:
#     - ranmrdata
#     - natural-earth/ne_50m_land
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Sixteen seasons of ferox captures
#
# A mark-recapture study estimates abundance from the share of each catch that has been caught before. If most
# already carry a tag, the population is small. If nearly all are new, it is large, or fish are not surviving long
# enough to be caught twice. Before any model, it pays to look at the recaptures themselves.

# %%
import numpy as np
from matplotlib.path import Path
from scipy.spatial.distance import pdist

from fishbook.display import maps, style
from fishbook.display.exhibits import Page
from fishbook.display.scorecard import Scorecard
from fishbook.mark_recapture import paper, plots
from fishbook.projections import project
from fishbook.sources import fetch

page, card = Page(), Scorecard("mark-recapture")
captures = paper.captures()
page.glue(fish=captures.fish, recaught=captures.fish_recaught, recaptures=captures.recaptures)

# %% [markdown]
# ## One angler, sixteen seasons
#
# Ferox are brown trout that turn to eating other fish, grow very large and live for twenty years or more. From 1994 to
# 2009 Alastair Thorne trolled for them on Loch Rannoch, in the Scottish Highlands, and tagged every trout of 400 mm or
# longer that came to his boat. The record is published by the Ferox85 group under a CC BY 4.0 licence. As the authors
# did, we leave out two deformed fish, captures by members of the public, and second captures within a season.

# %%
land = maps.outlines(fetch("natural-earth/ne_50m_land.json"))
britain_and_ireland = [ring for ring in land if np.all((ring > (-11, 49)) & (ring < (2, 61)))]
figure, axes = style.panels(height=5, width=5)
axes.set_facecolor(style.WATER)
maps.draw_outlines(axes, britain_and_ireland, paper.NATIONAL_GRID)
loch = maps.draw_outlines(axes, paper.shoreline(), paper.NATIONAL_GRID, style.INK, style.INK)
east, north = loch.get_paths()[0].vertices.mean(axis=0)
pointer = {"arrowstyle": "-", "color": style.INK}
axes.annotate("Loch Rannoch", (east + 3, north + 3), (east + 10, north + 45), arrowprops=pointer)
axes.set(xlim=(20, 440), ylim=(520, 1060))
maps.finish_map(axes, scale_at="lower left")
page.figure(
    figure,
    "scotland",
    "Loch Rannoch lies in the middle of the Highlands. British National Grid. Coast: Natural Earth. Loch: "
    "Lochs, LCS88, MLURI 1993.",
    alt="Map of Scotland with Loch Rannoch marked near its centre.",
    exhibit="Figure 1",
)

# %% [markdown]
# ## Who was seen again
#
# The study handled {glue:text}`fish:,.0f` different fish. Of those, {glue:text}`recaught:,.0f` were caught again in a
# later year, making {glue:text}`recaptures:,.0f` recaptures in all. Only a recapture shows that a fish survived,
# or that it was there and missed in the years between. So the estimates of survival, and of the chance of being
# caught, rest on these few fish.

# %%
recaptures = captures.recapture_table()
page.table(
    recaptures,
    "recaptures",
    "Each row follows the fish first caught in one year, and counts how many of them were recaught in each later year.",
    exhibit="Table 1",
)

# %%
for year, row in recaptures.set_index("year").iterrows():
    card.exact("Table 1", f"new fish in {year}", row["new fish"])
    for later, count in row.drop("new fish").dropna().loc[lambda counts: counts > 0].items():
        card.exact("Table 1", f"fish of {year} recaught in {later}", count)
card.exact("Table 1", "recaptures in all", captures.recaptures)
card.exact("Text", "encounters", len(captures.encounters))
card.exact("Text", "fish", captures.fish)
card.exact("Text", "fish recaught", captures.fish_recaught)
card.exact("Text", "repeats within a year", len(paper.field_record()) - len(captures.encounters))
card.show()

# %% [markdown]
# ## Where they were caught
#
# The model will assume that every fish is equally easy to catch. That would be hard to believe if each trout kept to
# one bay and the angler favoured a few of them. But recaptured fish turned up kilometres from where
# they were tagged, which suggests that they move around the loch and that any of them might meet the boat.

# %%
page.figure(
    plots.locations(captures, with_shoreline=True),
    "locations",
    "Where fish were caught. Lines join the captures of one fish; long lines mean that the population mixes.",
    alt="Map of first captures and recaptures, with lines joining those of the same fish.",
    exhibit="Figure 2",
)
shore = project(*paper.shoreline()[0].T, paper.NATIONAL_GRID)
x, y = shore.T
placed = captures.encounters.dropna(subset=["latitude", "longitude"])
ashore = ~Path(shore).contains_points(project(placed["longitude"], placed["latitude"], paper.NATIONAL_GRID))
card.exact("Figure 2", "area of the loch (km²)", abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2)
card.exact(
    "Figure 2",
    "length of the loch (km)",
    pdist(shore).max(),
    cause="Ours is a straight line from end to end. Our guess is that the paper's follows the loch's bends.",
)
card.exact("Figure 2", "captures drawn", len(placed), cause="The others have no position in the file.")
card.shown("Figure 2", "captures placed outside the shoreline", ashore.sum(), "Positions were read from a map.")
card.show()

# %% [markdown]
# ## What tagging did to them
#
# If handling harmed the fish, recaptured fish should be thin for their length. They are not. The authors note two large
# fish that lost mass while still gaining length, and put that down to old age. The second figure shows that length says
# little about age here: a trout of 500 mm
# may be eight years old or seventeen.

# %%
page.figure(
    plots.sizes(captures, "length_mm", "mass_kg"),
    "mass-at-length",
    "Mass against length. Recaptured fish that were light for their length would suggest harm from tagging.",
    alt="Scatter plot of mass against length, with lines joining the captures of each recaptured fish.",
    exhibit="Figure 3",
)

# %%
page.figure(
    plots.sizes(captures, "age", "length_mm"),
    "length-at-age",
    "Length against age. Each line is the growth of one fish between captures.",
    alt="Scatter plot of length against age, with lines joining the captures of each recaptured fish.",
    exhibit="Figure 4",
)

# %%
fish = captures.encounters
change = fish.groupby("fish")[["length_mm", "mass_kg"]].diff()
card.exact("Figure 3", "shortest (mm)", fish["length_mm"].min())
card.exact("Figure 3", "longest (mm)", fish["length_mm"].max())
card.exact("Figure 3", "lightest (kg)", fish["mass_kg"].min())
card.exact("Figure 3", "heaviest (kg)", fish["mass_kg"].max())
shrinking = change.query("length_mm > 0 and mass_kg < 0")
third = f"The third lost only {-1000 * shrinking['mass_kg'].max():.0f} g, which the authors may not have counted."
card.exact("Figure 3", "recaptures that grew longer but lighter", len(shrinking), cause=third)
card.exact("Figure 4", "youngest (years)", fish["age"].min())
card.exact("Figure 4", "oldest (years)", fish["age"].max())
card.show()
