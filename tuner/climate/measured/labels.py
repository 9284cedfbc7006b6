"""What the label of a column says: its quantity, its unit and its height."""

import re
from typing import Literal

FOOT = 0.3048  # m
BEAUFORT = "Beaufort"
_SECOND, _HOUR = r"(?:s|secs?|sek|seg|seconds?)", r"(?:h|hr|u|hours?)"
_PER = r"[ _]?(?:/|per)[ _]?"
_INVERSE = r"[ _]?(?:\^|\*\*)?\(?[-−⁻][1¹]\)?"
_METRE = r"(?:m|met(?:er|re)s?)"
_METRES_A_SECOND = rf"(?:{_METRE}{_PER}{_SECOND}|m[ .*·_]?s{_INVERSE}|mps|(?<!\d)(?:ms|(?<!\d )m[_ ]s)|м/с)"
# Each unit's size [m/s] and spellings. A spelling stands before those that are part of it.
_UNITS = {
    "0.1 m/s": (
        0.1,
        rf"(?:(?<![\d.])0[.,]1|1/10|tenths?(?: of)?(?: a)?)[ _*]?{_METRES_A_SECOND}|dm/s"
        rf"|{_METRES_A_SECOND} ?[*x×] ?10(?!\d)",
    ),
    "0.1 knots": (185.2 / 3600, r"(?:(?<![\d.])0[.,]1|1/10|tenths?(?: of)?(?: a)?)[ _]?(?:knots?|kts?|kn)"),
    "cm/s": (
        0.01,
        rf"(?:cm|centimet(?:er|re)s?){_PER}{_SECOND}|cm[ _]?s(?:{_INVERSE})?|cmps|0[.,]01 ?m/s"
        r"|m/s ?[*x×] ?100",
    ),
    "mm/s": (0.001, rf"mm{_PER}{_SECOND}"),
    "km/h": (1 / 3.6, rf"(?:km|kilomet(?:er|re)s?){_PER}{_HOUR}|km[ ._]?hr?(?:{_INVERSE})?|km?ph|км/ч"),
    "mph": (0.44704, rf"mph|mi(?:les?)?(?:{_PER}|_){_HOUR}"),
    "knots": (1852 / 3600, r"knots?|kn|kts?|knt|knoten|knopen|n(?:oe|œ)uds|nudos"),
    "ft/s": (FOOT, rf"(?:ft|feet|foot)(?:{_PER}|_){_SECOND}|fps|ft ?s{_INVERSE}"),
    "ft/min": (FOOT / 60, rf"(?:ft|feet){_PER}min(?:ute)?|fpm"),
    "m/min": (1 / 60, rf"{_METRE}{_PER}min(?:ute)?"),
    BEAUFORT: (0.836, r"beaufort|bft"),  # times the force to the power 3/2
    "m/s": (1.0, _METRES_A_SECOND),
}
UNIT_SIZES = {unit: size for unit, (size, _) in _UNITS.items()}
_SPELLINGS = {
    unit: re.compile(rf"(?<![a-z])(?:{spellings})(?![a-z/])") for unit, (_, spellings) in _UNITS.items()
}
# Where two words meet without a blank, as in WindSpeed, WSAvg, Spd80mN and windspeedmph.
_JOINT = re.compile(
    r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})|(?<=\dm)(?=[A-Z])"
    r"|(?i:(?:(?<=speed)|(?<=spd)|(?<=wind)|(?<=ws))(?=mph|km|kph|kn|kt))"
)
_OTHER_UNIT = re.compile(
    r"[°º˚�].?|deg.*|grad|rad(?:/s)?|%.*|[cfkv]|volts?|m?[av]|hz|rpm|1/min|[hk]?pa|mb(?:ar)?|[km]?wh?|db|mm"
    r"|w/m.*|kg.*|m.?2.*|m².*"
)
_LENGTH = re.compile(
    r"(?<![\d.])(\d+(?:[.,p]\d+)?|\d{2,3}_\d(?=m))[ _-]?(m|met(?:er|re)s?|cm|ft|feet|foot|'|米)"
    r"(?:agl|[nsew]{1,3}|[ab])?(?![a-z/])"
)
_CHANNEL = re.compile(r"(?<![a-z])(?:ch|chan|channel|no|sn|id)[ _.]?\d+(?![\d.]*m)|#\s?\d+")
_PERIOD = re.compile(r"(?<![\d.])(?:1|2|5|10|15|30|60)[ -]?(?:min(?:ute)?s?|h|hr|hours?|hz)(?![a-z])")


def word_pattern(parts: str, whole: str) -> re.Pattern[str]:
    """Return a pattern for `parts` anywhere, and for `whole` as words of their own."""
    return re.compile(rf"{parts}|(?<![a-z])(?:{whole})(?![a-z])")


SPEED = word_pattern(
    "speed|spd|anem|geschw|veloci|vitesse|snelheid|hastighe|风速|風速",
    "h?ws(?:avg|mean)?|wsp|ff|vel|vhub|vavg|vmean|vmoy|wv|sfc ?wind",
)
WIND = word_pattern("wind|viento|vento", "[uv]|vent|wnd")  # which may or may not be a speed
MEAN = word_pattern("mean|average|avg|mittel|moy|平均", "ave?|med|medi[ao]|mw")
_NOT_A_MEAN_SPEED = word_pattern(
    r"std|stdev|deviat|abweich|desv|[eé]cart|sigma|σ|dispers|varian|covar|gust|b[oö]e\b|rafale|r[aá]faga|racha"
    r"|peak|spitze|m[aá]xim|m[ií]nim|max\b|min\b|highest|lowest|direc|richt|bearing|azimut|turbul|turb ?int"
    r"|vertic|vertik|radial|inflow|upflow|shear|veer|chill|batt|temp(?!o)|press|humid|sound|rotor|generator"
    r"|shaft|friction|stress|spect|uncert|error|count|sample|packets|power|energy|densit|weibull|offset|slope"
    r"|median|percentile|sector|upward|downward|updraft|squall|apparent|relative|"
    r"最大|最小|标准|风向|极大",
    r"[nsew]{0,3}s ?d|dev|sdev|sig|var|rms|disp|ti|tke|hi|high|lo|low(?= (?:wind|speed))|mx"
    r"|(?<!\d)mn|pk|gst|w?dir|wd|dd|deg"
    r"|vane|vert|vws|z(?= ?wind)|w(?= (?:wind|speed|comp))|run|star|cnr|snr|rws|los|rpm|gen|tip|current|ratio"
    r"|diff|err|num|cube[d]?|volt(?:age)?|p\d\d",
)
# What else has a speed: the water, a vessel and a machine. A label that says wind is still wind.
_NOT_THE_AIR = word_pattern(
    "water|ocean|wave|swell|tid(?:e|al)|adcp|depth|drift|currents|str[oö]e?mung|stroom|courant|corriente"
    "|vessel|ship|boat|vehicle|platform|heave|surge|sway|motor|pump|gear|blade|pitch|yaw|rain|cloud",
    "sea|curr?|cspd|stream|sog|ground|gps|rot|[hl]ss|fan|fall|scan",
)
NAMES_WIND = word_pattern("wind|viento|vento|anem|风速|風速", "h?ws(?:avg|mean)?|wspd?|vent")
FLAG = word_pattern("flag|status|qualit|availab|valid|disabled|exclude", "q[acf]|ok|ic(?:e|ed|ing)|avail")
_COMPONENTS: dict[Literal["east", "north"], re.Pattern[str]] = {
    "east": word_pattern("eastward|zonal", "u ?x|v ?x|u(?:a|as|wnd|wind|grd|comp)?|x"),
    "north": word_pattern("northward|meridional", "u ?y|v ?y|v(?:a|as|wnd|wind|grd|comp)?|y"),
}


def split_units(label: str) -> tuple[list[str], str]:
    """Return the units of speed that a label names, and the rest of it in lower case."""
    text = _JOINT.sub(" ", label).lower()
    units = []
    for unit, spelling in _SPELLINGS.items():
        text, found = spelling.subn(" ", text)
        units += [unit] * bool(found)
    return units, text


def words_of(label: str) -> str:
    """Return a label in lower case with blanks between its words, less its unit and averaging period."""
    return " ".join(re.sub(r"[\W_]", " ", _PERIOD.sub(" ", split_units(label)[1])).split())


def is_other_quantity(label: str, unit: str = "") -> bool:
    """Return whether a column is plainly no mean wind speed, but a deviation, gust, direction or the like."""
    words = re.sub(r"\b(?:high|hi|lo)$", "", words_of(label))  # at the end, these tell two sensors apart
    other_unit = _OTHER_UNIT.fullmatch(unit.lower()) and not split_units(label)[0]
    subject = (
        re.sub(r"\b(?:above|over) (?:mean |the )?\w+", "", words) if "speed over" not in words else words
    )
    is_not_air = _NOT_THE_AIR.search(subject) and not NAMES_WIND.search(words)
    return bool(other_unit or is_not_air or _NOT_A_MEAN_SPEED.search(words) or FLAG.search(words))


def has_unknown_unit(label: str, unit: str) -> bool:
    """Return whether a label without a known unit of speed has something else in the place of one."""
    rest = MEAN.sub("", _LENGTH.sub("", words_of(unit)))
    rest = re.sub(r"\b(?:[nsew]{1,3}|[ab]|top|north|south|east|west|agl|at|smp|wvc)\b|[\d ]", "", rest)
    return bool(rest or re.search(rf"/ ?(?:{_SECOND}|{_HOUR}|min|day)(?![a-z])", label.lower()))


def component_of(label: str) -> tuple[str, str] | None:
    """Return the direction of a wind component, and the words that it shares with the other component."""
    words = words_of(label)
    found = [
        (direction, pattern.sub("", words).replace(" ", ""))
        for direction, pattern in _COMPONENTS.items()
        if pattern.search(words)
    ]
    return found[0] if found else None


def length_in(label: str) -> float | None:
    """Return the length [m] that a label gives with its unit, such as `80m` or `262 ft`."""
    match = _LENGTH.search(_CHANNEL.sub(" ", split_units(label)[1]))
    if not match:
        return None
    size = 0.01 if match[2] == "cm" else FOOT if match[2][0] in "f'" else 1.0
    return round(float(re.sub("[,p_]", ".", match[1])) * size, 6) or None


def height_in(label: str) -> float | None:
    """Return the height [m] in a label: a length, or else its only number that could be a height."""
    text = _CHANNEL.sub(" ", _PERIOD.sub(" ", split_units(label)[1]))
    if _LENGTH.search(text):
        return length_in(label)
    if kintech := re.match(r"[a-z]\d+_ws_(\d+(?:\.\d+)?)_\d", text):  # channel, height and boom's bearing
        return float(kintech[1])
    numbers = {number for word in re.findall(r"\d+(?:\.\d+)?", text) if 10 <= (number := float(word)) <= 300}
    return numbers.pop() if len(numbers) == 1 else None
