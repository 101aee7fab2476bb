# ---
# jupyter:
#   fishbook:
#     sources:
#     - slovenia/uppvol_2015
#     - alaska/neck_lake
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Stream trout in Slovenia, and a two-event study in Alaska
#
# The ferox data are too sparse to show whether the model is right. The brown trout of the Upper Volaja are a sterner
# test. They were electrofished each June and September from 2004 to 2015, and most were caught every time. The record
# also gives estimates of abundance and survival that do not use recaptures, and we can check the model against those.
# The data are those of S. Vincenzi and colleagues, who have no part in this analysis; {doc}`an earlier page <study>` is
# the full report on them.

# %% tags=["parameters"]
effort = "standard"
seed = 1

# %%
import numpy as np
import pandas as pd

from fishbook.display import style
from fishbook.display.exhibits import Page
from fishbook.inference.summary import interval
from fishbook.mark_recapture import analysis, closed, data, misfit, plots
from fishbook.sources import fetch
from fishbook.studies.mark_recapture import selectivity, two_events

page = Page()
file = fetch("slovenia/uppvol_2015_complete.csv")

# %% tags=["show-input"]
captures = data.read(file)
constant = analysis.fit(captures, effort=effort, seed=seed)
varying = analysis.fit(captures, vary=["survival", "capture", "recruitment"], effort=effort, seed=seed)
page.checks(constant, varying)

# %%
record = pd.read_csv(file, parse_dates=["Date"], date_format="%m/%d/%y")
tagged = record.dropna(subset="Mark")
passes = pd.crosstab(tagged["Date"], tagged["Run"])
removal = passes[1] ** 2 / (passes[1] - passes[2])
abundance = interval(varying.draws("N"))
page.glue(
    fish=captures.fish,
    recaptures=captures.recaptures,
    visits=len(captures.years),
    p=varying.draws("p").mean(),
    removal_p=(passes.sum(axis=1) / removal).mean(),
    above_removal=(abundance["estimate"].to_numpy() / removal).mean() - 1,
    correlation=np.corrcoef(abundance["estimate"], removal)[0, 1],
)

# %% [markdown]
# ## Abundance
#
# The file holds {glue:text}`recaptures:,.0f` recaptures of {glue:text}`fish:,.0f` tags, over {glue:text}`visits:.0f`
# visits. Young fish were not tagged, so all that follows is about trout large enough to carry a tag. Each visit made
# two passes. If a second pass catches few fish, the first must have left few behind, and the *removal estimate* turns
# catches of $c_1$ and $c_2$ into an abundance of $c_1^2 / (c_1 - c_2)$.

# %%
figure, axes = style.panels()
when = plots.time_axis(axes, captures.occasions)
style.band(axes, when, abundance, style.BLUE, "From the tags")
axes.plot(when, removal, "o", color=style.RED, markersize=4, label="From the two passes")
axes.set(ylabel="Abundance (fish)", ylim=(0, None))
style.legend_above(figure, axes)
page.figure(
    figure,
    "volaja-abundance",
    "Trout of taggable size in the Upper Volaja: the Jolly-Seber estimate with rates that vary, with its 95% interval, "
    "and the removal estimate. Data: S. Vincenzi and colleagues.",
    alt="Two series of abundance from 2004 to 2015 that rise and fall together, the one from tags higher throughout.",
)

# %% [markdown]
# The two rise and fall together, with a correlation of {glue:text}`correlation:.2f`, though that is partly because they
# share the same catches. They differ in level: the tags give {glue:text}`above_removal:.0%` more fish. The removal
# estimate implies that a visit catches {glue:text}`removal_p:.0%` of the trout, but only {glue:text}`p:.0%` of the
# tagged fish that were alive turned up. Both can be right. The removal estimate counts fish that the gear could catch
# that day. The estimate from tags also counts those that were hidden, or were outside the sampled stretch of stream and
# came back later. The data cannot say whether those fish were hidden or away.
#
# ## Survival
#
# The model assumes that tags stay on. Here the crew had a column for lost tags, and marked it on {glue:text}`lost:.0f`
# rows, each of them the first row of a new tag. We read those as fish that were recognised and tagged again. To the
# model, each is one death and one recruit. They make up {glue:text}`lost_share:.0%` of the fish that were known to have
# been caught before, which tells us roughly what share of tags is lost between visits. Survival as estimated from tags
# is the chance that the fish lives and also keeps its tag, so we correct survival from one visit to the next by
# dividing it by the share of tags that were kept.
#
# The fish's ages give another estimate, which needs no recaptures. Fish aged 2 or more in one September are aged 3 or
# more in the next, if they live. So survival is about the number of fish aged 3 or more in a
# September catch, over the number aged 2 or more a year before.

# %%
gaps = captures.occasions.gaps
by_tags = np.exp(np.log(varying.draws("S_gap")).sum(axis=1) / gaps.sum())
lost = int((tagged["Tag_loss"] == 1).sum())
kept = captures.recaptures / (captures.recaptures + lost)
september = record[record["Month"] == 9]
before = (september["Age"].ge(2) & september["Year"].lt(september["Year"].max())).sum()
after = (september["Age"].ge(3) & september["Year"].gt(september["Year"].min())).sum()
survival = {
    "Tags, constant rates": constant.draws("S"),
    "Tags, varying rates": by_tags,
    "Tags, varying rates, allowing for lost tags": by_tags / kept ** (1 / gaps.mean()),
}
table = pd.concat(map(interval, survival.values()), ignore_index=True).drop(columns="sd")
table.insert(0, "source", list(survival))
table.loc[len(table)] = ["Ages in the September catches", after / before, np.nan, np.nan]
page.table(
    table,
    "volaja-survival",
    "Annual survival of Upper Volaja trout, with 95% intervals where the model gives them. The varying rates are "
    "compounded over the whole study, which gives a little less than the typical rate in the report.",
)
strays = [misfit.counts(captures, fit, seed)["new fish"].relative_error for fit in (constant, varying)]
page.glue(lost=lost, lost_share=1 - kept, miss_constant=strays[0], miss_varying=strays[1])
page.glue(S=by_tags.mean(), S_allowing=table["estimate"][2], S_ages=after / before)
page.glue(returning=-100 * misfit.transience_3sr(captures).difference)

# %% [markdown]
# Taken at face value, the tags put survival at {glue:text}`S:.2f` a year, with a narrow interval. Allowing for lost
# tags raises it to {glue:text}`S_allowing:.2f`, and the ages give {glue:text}`S_ages:.2f`, which would also count any
# fish that moved in. Both lie well outside the model's interval.
#
# ## What this shows about the method
#
# **It copes with uneven visits.** The file needed no editing, and the visits, about three and nine months
# apart, are found from the dates.
#
# **Constant rates do not suit this population.** The constant model misses the number of new fish on a visit by
# {glue:text}`miss_constant:.0%` on average, probably because young fish grow to tagging size mostly in summer. The
# report lets the rates vary. With varying rates the average error is only {glue:text}`miss_varying:.0%`, as one would
# expect with a rate for each visit.
#
# **A narrow interval need not be accurate.** With thousands of recaptures, sampling error hardly matters, and the
# error that remains comes from the assumptions. What the model estimates is the survival of a fish *with its tag on*.
#
# **The checks find some faults, and cannot find others.** The report opens by saying that the model does not follow
# the data: newly tagged fish were seen again more often than the others, by {glue:text}`returning:.0f` percentage
# points. The model expects no difference. Newly tagged fish tend to be younger, so a difference would arise if older
# fish die sooner, or if older tags fall out sooner. But tags that were lost at a steady rate would look exactly like
# deaths, and would pass every check. The report warns of them here only because the file has a column for them. If
# survival matters to you, give some fish a second mark.
#
# ## Two events: cutthroat trout in Neck Lake
#
# Most agencies' studies are simpler than these. In 2018 the Alaska Department of Fish and Game tagged cutthroat trout
# of 180 mm or more in Neck Lake in May, and examined a second catch in July. The share of tagged fish in that catch
# estimates their share of the population. That is the *Petersen* method. These are the department's data, as it keeps
# them, and it has no part in this analysis.

# %% tags=["show-input"]
neck = data.read(fetch("alaska/neck_lake_2018.xlsx"), closed=True, where={"Fork Length>=": 180})
petersen = analysis.fit(neck, seed=seed)

# %%
counts, abundance = neck.samples(), petersen.estimates(["N"]).iloc[0]
sheet = neck.reading.sheets["captures"]
tests = selectivity.tests(sheet, two_events.Events.of(sheet))
page.glue(
    neck_marked=counts.marked[1],
    neck_examined=counts.caught[1],
    neck_recaught=counts.recaptures,
    neck=abundance["estimate"],
    neck_lower=abundance["lower"],
    neck_upper=abundance["upper"],
    neck_chapman=closed.classical(neck)["estimate"].item(),
)
page.table(
    pd.DataFrame(
        [(test.header, test.p_first, test.p_second) for test in tests],
        columns=["column", "first event", "second event"],
    ),
    "neck-lake-selectivity",
    "P-values for whether the chance of capture depended on each recorded variable, in each event.",
    formats={"first event": ".2g", "second event": ".2g"},
)

# %% [markdown]
# We count {glue:text}`neck_marked:.0f` fish marked, {glue:text}`neck_examined:.0f` examined and
# {glue:text}`neck_recaught:.0f` recaptured. That gives {glue:text}`neck:,.0f` trout (95% interval
# {glue:text}`neck_lower:,.0f` to {glue:text}`neck_upper:,.0f`), or {glue:text}`neck_chapman:,.0f` by Chapman's formula.
# With the department's own filters the counts are 851, 839 and 137, and Chapman's formula gives 5,185. Its final model
# also removes fish that grew past 180 mm between the events, which ours does not.
#
# The estimate is biased if the same kinds of fish were easier to catch in *both* events. So look in the table for a
# row in which both p-values are small. The remedy is to stratify: estimate the abundance of each kind separately, with
# `-p strata`, and add the estimates.
