"""Letters beside a position that may mean it is not in kilometres."""

METRES = frozenset(
    ("m", "ms", "mt", "mts", "mtr", "mtrs", "met", "metr", "metre", "metres", "meter", "meters")
)
# Chainage is in metres on one railway, and in kilometres, chains or feet on another.
CHAINAGE = frozenset(("ch", "cha", "chg", "chge", "chng", "chainage"))

_WORDS = {
    "metres": (*METRES, "lm", "mtre", "metrage", "meterage"),
    "metres, chains or feet": (*CHAINAGE, "sta", "st", "stn", "stat", "station", "stationing"),
    "chains": ("c", "chs", "chn", "chns", "chai", "chain", "chains"),
    "miles": (
        *("mi", "mis", "mil", "mils", "ml", "mls", "mle", "mile", "miles", "mlg", "mlge"),
        *("mileage", "mp", "mps", "mpt", "mlp", "milepost", "mileposts", "milemarker", "nmi"),
        *("mpst", "mpost", "mch", "nm", "sm"),
    ),
    "miles or metres": ("m", "mm", "mk", "pm", "postmile"),
    "yards": ("y", "yd", "yds", "yrd", "yrds", "yard", "yards", "yardage"),
    "feet": ("f", "ft", "fts", "lf", "foot", "feet", "footage"),
    "another unit": (
        *("cm", "dm", "dam", "hm", "hectometre", "hectometer", "in", "inch", "inches"),
        *("fur", "furlong", "furlongs", "lk", "lks", "link", "links", "rod", "rods"),
    ),
}
_UNITS = {word: unit for unit, words in _WORDS.items() for word in words}


def letters_of(text: str) -> str:
    """In lower case, so that `M.P. ` and `mp` are the same word."""
    return "".join(filter(str.isalpha, text)).casefold()


def unit_meant_by(letters: str) -> str:
    """What these letters may stand for, in words. Empty if they name no unit but kilometres."""
    return _UNITS.get(letters, "")
