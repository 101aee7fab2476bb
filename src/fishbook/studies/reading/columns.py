"""Columns that several chapters ask for, defined once so that they answer to the same headers everywhere."""

from dataclasses import replace

from fishbook.studies.reading.schema import Column

_FISH_NAMES = """trout|salmon|charr?|grayling|whitefish|cisco|vendace|smelt|kokanee|steelhead|chinook|coho|sockeye|chum
|rainbow|cutthroat|brook|pike|musky|muskellunge|pickerel|perch|walleye|sauger|zander|pikeperch|ruffe|bass|bluegill
|sunfish|pumpkinseed|crappie|largemouth|smallmouth|carp|roach|rudd|bream|tench|chub|dace|barbel|minnow|pikeminnow|shiner
|sucker|catfish|bullhead|burbot|eel|lamprey|sturgeon|paddlefish|gar|bowfin|drum|shad|alewife|herring|cod|tilapia|sculpin
|goby|darter|stickleback|salmo|salvelinus|oncorhynchus|thymallus|coregonus|esox|perca|sander|micropterus|lepomis|pomoxis
|morone|cyprinus|rutilus|abramis|catostomus|ictalurus|ameiurus|lota|anguilla|acipenser|wae|wall|nop|npk|nrpk|blg|lmb|smb
|yep|ylpr|rbt|rb|bnt|bkt|eb|bt|lkt|lktr|lt|wct|ct|ko|mw|lwf|chs|chn|sth|coh|blc|ccf"""
_WATERS = "lake|lk|loch|lough|llyn|lac|lago|pond|reservoir|res|tarn|river|creek|ck|stream"
WATERS = rf"\b({_WATERS})\b|(järvi|sjön?|vatn|see)$"
_IDENTIFIER = "name id code key number no num nr"
_WHEN_CAUGHT = "capture captured caught catch sample sampled sampling survey collection collected calendar visit event"
_FIRST = "release released tagging tagged marking marked mark tag first initial 1"
_LATER = "recapture recaptured recap recovery recovered return second final 2 3 4"
_DATE_FORMAT = "time d m y dd mm yy yyyy mon yyyymmdd ddmmyyyy mmddyyyy dmy mdy ymd"

LAKE = Column(
    "lake",
    "text",
    "Name or code of the lake",
    synonyms=("waterbody", "wbid", "wbic", "water", "loch", "pond", "reservoir", "river", "stream", "creek"),
    qualifiers=_IDENTIFIER,
    vocabulary=WATERS,
)
SPECIES = Column(
    "species",
    "text",
    "Species; each is analysed apart",
    required=False,
    synonyms=("sp", "spp", "spec", "taxon", "common name", "scientific name", "latin name"),
    qualifiers=f"{_IDENTIFIER} fish common",
    vocabulary=rf"^(?!.*\b({_WATERS})$).*\b({''.join(_FISH_NAMES.split())})s?\b",
    mistaken=(r"(?i)prey|bait|stomach|diet|target", "is not the species of the fish that were caught."),
)
FISH = Column(
    "fish",
    "tag",
    "Tag or other identifier of the fish",
    synonyms=("fish id", "tag", "tag id", "tag number", "tag no", "pit", "pit tag", "floy", "individual", "animal"),
    qualifiers=f"{_IDENTIFIER} tag fish hex dec mark recap recapture",
    fallbacks=("mark", "id", "ind"),
)
COUNT = Column(
    "count",
    "integer",
    "How many fish the row stands for, if not one",
    required=False,
    synonyms=(
        "n",
        "freq",
        "frequency",
        "tally",
        "quantity",
        "qty",
        "number of fish",
        "no of fish",
        "no fish",
        "num fish",
    ),
    limits=(0, 1e7),
    qualifiers="fish total",
    weighty=True,
)
YEAR = Column("year", "year", "Calendar year; a date will do", synonyms=("yr",), qualifiers=f"{_WHEN_CAUGHT} {_FIRST}")
DATE = Column(
    "date",
    "date",
    "Date of capture",
    synonyms=("datetime", "timestamp"),
    qualifiers=f"{_WHEN_CAUGHT} {_FIRST} {_DATE_FORMAT} set lift start",
    fallbacks=("recapture date", "recap date", "date recaptured"),
)
YEAR_OR_DATE = replace(YEAR, fallbacks=("date", *DATE.synonyms), qualifiers=DATE.qualifiers)
AGE = Column(
    "age",
    "age",
    "Age in years; `3+` is read as 3",
    limits=(0, 200),
    qualifiers="fish final total otolith scale spine consensus assigned estimated est capture class group",
    fallbacks=("annuli",),
    unit="years",
    typical=5,
)
SEX = Column("sex", "sex", "`F` or `M`; blank or `U` if unknown", False, ("gender",), qualifiers="m f mf fm code")

LENGTH_MM = Column(
    "length_mm",
    "number",
    "Length",
    synonyms=("fl", "tl", "fork length", "total length", "len", "fish length"),
    limits=(0, 5000),
    positive=True,
    qualifiers=f"{_WHEN_CAUGHT} {_FIRST} fish total tot fork body measured observed class bin",
    fallbacks=("sl", "standard length", "lgth", "flen", "tlen", "recapture length"),
    unit="mm",
    ask_unit=("mm", "cm", "in"),
    typical=250,
)
LENGTH_CM = replace(LENGTH_MM, name="length_cm", limits=(0, 500), unit="cm", typical=25)
MASS_KG = Column(
    "mass_kg",
    "number",
    "Body mass",
    synonyms=("weight", "wt"),
    limits=(0, 1000),
    positive=True,
    qualifiers="fish body total round wet whole",
    fallbacks=("wgt", "rwt"),
    unit="kg",
    ask_unit=("g", "kg", "lb"),
    typical=1,
)
# Any number, for asking whether a column holds numbers.
MEASURE = Column("measure", "number", "")

_DEGREES = "dd deg degrees decimal dec wgs 84 nad 83 n e north east lake site"
LATITUDE = Column("latitude", "degrees", "Decimal degrees north", False, ("lat",), (-90, 90), qualifiers=_DEGREES)
LONGITUDE = Column(
    "longitude",
    "degrees",
    "Decimal degrees east; negative in the west",
    required=False,
    synonyms=("lon", "long", "lng"),
    limits=(-180, 180),
    qualifiers=_DEGREES,
)


def optional(column: Column) -> Column:
    return replace(column, required=False)


def cosmetic(column: Column) -> Column:
    return replace(column, required=False, cosmetic=True)


def at_recapture(column: Column) -> Column:
    return replace(
        column,
        name=f"recapture_{column.name}",
        meaning=f"The {column.stem} at recapture, if that is on the row of the release",
        required=False,
        synonyms=tuple(
            phrase
            for stem in (column.stem, *column.synonyms)
            for word in _LATER.split()
            for phrase in (f"{word} {stem}", f"{stem} {word}", f"{stem} at {word}", f"{stem} of {word}")
        ),
        qualifiers=f"{_LATER} 1 {_DATE_FORMAT}",
        fallbacks=(),
        repeats=column.name,
    )
