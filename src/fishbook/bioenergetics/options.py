"""The options of a fit."""

from fishbook.options import SEED, Option, one_of

OPTIONS = {
    "allocation": Option(
        one_of("seasonal", "continuous"), "`seasonal`, with a skeleton and spawning, or the simpler `continuous`"
    ),
    "tag_model": Option(
        one_of("conditional", "joint"),
        "`conditional` takes a tagged fish's first length as given; `joint` fits it too, as if all sizes were tagged",
    ),
    "seed": SEED,
}
