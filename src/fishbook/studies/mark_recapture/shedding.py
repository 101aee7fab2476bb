"""What double tags show of tag loss. The model takes a fish that sheds both to have died."""

import numpy as np
import pandas as pd

from fishbook.mark_recapture.captures import Captures
from fishbook.studies.reading.text import filled

# It is a study of double tags if this share of the fish start with two, and so many of them are recaught.
LEAST_DOUBLED, FEWEST_RECAPTURES = 0.8, 20
RETENTIONS = np.linspace(0.005, 0.9995, 400)


def yearly_share_keeping_a_tag(captures: Captures) -> float | None:
    """The factor by which shedding lowers apparent survival, if each tag is lost independently at a steady rate."""
    sheet = captures.reading.sheets.get("captures") if captures.reading else None
    if sheet is None or "other_tag" not in sheet.matches:
        return None
    frame = sheet.frame
    first, second = (sheet.cells(sheet.header(name)) for name in ("fish", "other_tag"))
    has_both = first.isin(filled(first)) & second.isin(filled(second))
    with_fish = captures.occasions.times[captures.histories.any(axis=0)]
    time = pd.Series(with_fish[np.unique(frame["occasion_idx"], return_inverse=True)[1]], frame.index)
    at_large = time - time.groupby(frame["fish"]).transform("min")
    doubled = (has_both & (at_large == 0)).groupby(frame["fish"]).transform("any")
    later = doubled & (at_large > 0)
    if doubled[at_large == 0].mean() < LEAST_DOUBLED or later.sum() < FEWEST_RECAPTURES:
        return None
    kept = RETENTIONS[:, None] ** at_large[later].to_numpy()
    # A fish is recognised only if it has a tag left, and then it has both with this chance.
    both = kept / (2 - kept)
    best = kept[np.log(np.where(has_both[later], both, 1 - both)).sum(axis=1).argmax()]
    return float(np.exp(np.log1p(-((1 - best) ** 2)).sum() / at_large[later].sum()))
