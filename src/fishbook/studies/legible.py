"""Make users' names legible in a figure: shorten those that would overprint, and number those that cannot be drawn."""

import re
import unicodedata

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.text import Text

# What Matplotlib warns of when it lays out such names, before they can be replaced.
MISSING_GLYPH = r"Glyph \d+|Matplotlib currently does not support"
LONGEST_TICK = 32
# A title may take this share of its column of panels.
TITLE_SHARE = 0.88


def make_legible(figure: Figure) -> str:
    """Returns a key to any numbers, for the caption."""
    font = font_manager.get_font(font_manager.findfont(font_manager.FontProperties()))
    numbers: dict[str, str] = {}

    def drawable(letter: str) -> bool:
        # Letters that run from right to left would be drawn in the wrong order.
        return letter.isascii() or (
            bool(font.get_char_index(ord(letter))) and unicodedata.bidirectional(letter) not in ("R", "AL")
        )

    def numbered(text: str) -> str:
        if all(map(drawable, text)):
            return text
        letters = "".join(re.escape(letter) for letter in set(text) if not drawable(letter))
        name = rf"[{letters}](.*[{letters}])?"
        return re.sub(name, lambda found: numbers.setdefault(found[0], f"[{len(numbers) + 1}]"), text)

    for axes in figure.axes:
        for axis in (axes.xaxis, axes.yaxis):
            labels = [label.get_text() for label in axis.get_ticklabels()]
            if (changed := [_shortened(numbered(label), LONGEST_TICK) for label in labels]) != labels:
                axis.set_ticks(axis.get_ticklocs(), changed)
        columns = layout.get_gridspec().ncols if (layout := axes.get_subplotspec()) else 1
        for title in (
            text for text in axes.findobj(Text) if text.get_text() and text.get_text() == axes.get_title("left")
        ):
            title.set_text(whole := numbered(title.get_text()))
            fits = TITLE_SHARE * figure.bbox.width / columns / title.get_window_extent().width
            title.set_text(_shortened(whole, int(fits * len(whole))))
    for text in figure.findobj(Text):
        text.set_text(numbered(text.get_text()))
    key = "; ".join(f"{number} is {name}" for name, number in numbers.items())
    return f"In the figure, {key}." if key else ""


def _shortened(text: str, longest: int) -> str:
    """The end stays, because names often differ only there."""
    if len(text) <= longest or "\n" in text:
        return text
    return f"{text[: longest * 2 // 3 - 1]}…{text[-(longest // 3) :]}"
