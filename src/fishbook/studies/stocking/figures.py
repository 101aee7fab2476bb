"""The figure that only a report on a user's lakes draws."""

import numpy as np
from matplotlib.figure import Figure

from fishbook.display import style
from fishbook.stocking.fitted import fish_of
from fishbook.studies.stocking.plan import Plan

LAKES_DRAWN = 30
SHORTEST_AXIS = 100


def densities_by_lake(plan: Plan) -> Figure:
    shown = plan.best["lake"].head(LAKES_DRAWN).tolist()
    limits = plan.table.fillna({"highest_density": 0}).set_index("lake").loc[shown]
    limits = limits.rename(columns={"highest_density": "estimate", "density_lower": "lower", "density_upper": "upper"})
    finite = limits[["estimate", "upper"]].replace(np.inf, 0).max()
    edge = 1.05 * max(
        min(finite["upper"], 2 * max(finite["estimate"], plan.growth.ranges["density"][1])), SHORTEST_AXIS
    )
    figure, axes = style.panels(height=1.2 + 0.2 * len(limits), width=6.5)
    by_stage = limits.groupby("life_stage", sort=False)
    for place, (stage, rows) in enumerate(by_stage):
        at = np.arange(len(shown)) + 0.6 * ((place + 0.5) / by_stage.ngroups - 0.5)
        rows, colour = rows[["estimate", "lower", "upper"]].clip(upper=edge), style.PALETTE[place % len(style.PALETTE)]
        style.points(axes, at, rows, colour, sideways=True, label=fish_of(stage).capitalize())
    axes.set_yticks(range(len(shown)), shown)
    axes.set(xlim=(-0.02 * edge, edge), ylim=(len(shown) - 0.5, -0.5))
    axes.set_xlabel(f"Most fish per hectare that reach {plan.goal.target_cm:g} cm by age {plan.goal.age}")
    style.legend_above(figure, axes)
    return figure
