"""What a column's name says that it holds, and which row of a table holds the names."""

import re
from collections.abc import Callable, Collection, Sequence
from itertools import chain, groupby, pairwise, repeat

from lowtail_app.reading.columns.cells import (
    MISSING,
    STATUS_WORDS,
    class_ends,
    code,
    is_number,
    tidy,
    unmarked,
)
from lowtail_app.reading.columns.dates import is_date

Row = Sequence[str]


def vocabulary(text: str) -> frozenset[str]:
    return frozenset(text.split())


BEFORE_A_UNIT = {"thousand", "thousands", "million", "millions", "billion", "of", "per"}
UNITS = vocabulary(
    "s sec secs seconds ms min mins minutes h hr hrs hour hours d day days week weeks month months "
    "y yr yrs year years cycle cycles kcycles revs revolutions km mi miles n kn mn nm knm lb lbs "
    "lbf kip kgf pa kpa mpa gpa psi ksi bar mm cm m μm in g kg mg j kj v kv mv pct percent deg"
)
TIME = vocabulary(
    "time times hour hours hrs minutes seconds day days weeks months years cycle cycles life lives "
    "lifetime lifetimes duration revolutions miles mileage km distance ttf nf futime exit"
)
STRENGTH = vocabulary("strength strengths threshold tolerance")
STIMULUS = vocabulary("stimulus stimuli dose")
DOSES = STIMULUS | vocabulary("concentration conc dosage")
LOAD = vocabulary(
    "value values measurement load loads force forces stress strain moment torque pressure "
    "deflection compression displacement acceleration velocity energy voltage"
)
INJURY = vocabulary("injured injury fracture fractured")
GRADES = vocabulary("ais mais")
FAILURE = vocabulary("failed failure failures fail event events dead death died broken broke")
ENDINGS = FAILURE | vocabulary("removed removal replaced replacement repair repaired")
CENSORING = vocabulary("censor censored censoring cens")
SURVIVAL = vocabulary(
    "suspended suspension suspensions survived survive survivor survivors alive runout runouts "
    "uninjured intact withdrawn"
)
# These also name columns of other things, so their cells must look like a status too.
MAYBE_STATUS = vocabulary("state outcome response result kind type observed delta e")
COUNT = vocabulary(
    "count counts n frequency freq number num quantity qty anzahl nombre cantidad aantal antal"
)
# In a life table or a table of doses, these count the units that did not fail.
TALLY = vocabulary(
    "suspensions survivors runouts withdrawals withdrawn removed removals tested trials"
)
# And these count the units that did.
CASUALTIES = (
    FAILURE
    | INJURY
    | vocabulary(
        "deaths killed kills responded responding responders responses affected cracked defective "
        "defects fired positive injuries fractures"
    )
)
TESTED = vocabulary("tested trials exposed inspected examined treated risk total size subjects")
ENTRY = vocabulary("entry entered enter truncation truncated trunc")
LOWER, UPPER = (
    vocabulary("lower left low lo l lb lwr from"),
    vocabulary("upper right high hi u r ub upr to"),
)
LIMITS = vocabulary("limit limits lod loq dl mdl rl detection reporting")
LABEL = vocabulary(
    "id no nr index unnamed serial specimen sample subject patient test unit item part row obs "
    "name group grp batch lot sex gender male female treatment arm site lab donor replicate run"
)
_FILLER = vocabulary("of at the in is was has to until or and per")
_QUALIFIER = vocabulary(
    "peak max maximum ultimate applied impact test service operating survival follow up followup "
    "total tensile breaking break yield rupture fatigue million millions thousand thousands end "
    "observed measured elapsed number num n no count age"
)


def words(name: str) -> list[str]:
    """ "peakForce_kN (axial)" has the words peak, force and kn."""
    text = tidy(re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", name))
    outside = re.sub(r"[(\[{].*?[)\]}]", " ", text)
    found = re.findall(r"[^\W\d_]+", outside) or re.findall(r"[^\W\d_]+", text)
    return ["runout"] if found == ["run", "out"] else found


def role(name: str) -> str | None:
    """Every word must fit, so that "load rate" is no load and "failure mode" no status."""
    said = words(name)
    have = set(said)

    def made_of(key: frozenset[str], *others: Collection[str]) -> bool:
        return bool(have & key) and not have.difference(key, _FILLER, *others)

    quantity, outcome = TIME | STRENGTH | STIMULUS | LOAD, INJURY | FAILURE
    if made_of(ENTRY, quantity, UNITS, vocabulary("age left delayed")):
        return "entry"
    for bound, key in ("lower", LOWER), ("upper", UPPER):
        # "Left force" and "right force" are two measurements, and "time to failure" is no bound.
        measured = TIME if have & {"left", "right", "l", "r"} else quantity
        rest = vocabulary("bound limit end endpoint interval age") | UNITS | measured
        if made_of(key - {"to"}, rest) or (said[:1] == ["to"] and made_of(key, UNITS)):
            return bound
    if is_last_inspection(name):
        return "lower"
    if "first" in have and made_of(outcome, TIME, UNITS, vocabulary("first seen found known")):
        return "upper"
    counted = vocabulary(
        "units items specimens samples parts obs observations cases events failures"
    )
    if is_a_rate(name):
        return None
    if made_of(COUNT, counted, ["state"]) or made_of(
        counted - vocabulary("obs samples events failures"), ["no", "nr"]
    ):
        return "count"
    if made_of(quantity, UNITS, _QUALIFIER, outcome, ["state"]) and not made_of(
        vocabulary("age"), UNITS
    ):
        return "value"
    status = outcome | CENSORING | SURVIVAL | {"status"}
    about = vocabulary("flag indicator code right f s y n yes no not test unit")
    if made_of(status, MAYBE_STATUS, about):
        return "status"
    if made_of(MAYBE_STATUS, about):
        return "maybe status"
    return "label" if made_of(LABEL, ["number"]) or "id" in have or name.strip() == "#" else None


def is_a_rate(name: str) -> bool:
    """ "Frequency (Hz)" is a setting of the rig, and counts nothing."""
    return bool(re.search(r"(?<![a-z])(k?hz|cpm)\b", tidy(name)))


def is_last_inspection(name: str) -> bool:
    """As in "last inspected" and "last seen working": a lower bound, beside the time found."""
    said = set(words(name)) - TIME - UNITS - _FILLER
    looks = vocabulary("inspected inspection check checked good ok working intact pass passed")
    earlier = vocabulary("last previous prev prior")
    return bool(said & earlier and said & looks) and said <= earlier | looks | {"seen", "known"}


def value_test(rows: Sequence[Row]) -> Callable[[str], bool]:
    """What shows a row to hold data: a number, or else a date or a marked number, such as <5."""

    def is_value(cell: str) -> bool:
        return is_number(unmarked(cell)[0]) or is_date(cell) or bool(class_ends(cell))

    # A date above a table of numbers is only a title.
    with_numbers = sum(any(map(is_number, row)) for row in rows)
    with_values = sum(any(map(is_value, row)) for row in rows)
    return is_number if 2 * with_numbers > with_values else is_value


def unit_in(name: str) -> str:
    """The unit that a header gives: in brackets, or else as a word after its first."""
    if bracketed := re.search(r"[(\[]([^\s,]+)[)\]]", name):
        return bracketed[1]
    typed = re.findall(r"[^\W_]+", name)
    units = [word for word in typed[1:] or typed if word.lower() in UNITS - {"in"}]
    if typed and not units and typed[0].lower() in UNITS & TIME:
        return typed[0]
    return units[-1] if units and len(typed[0] + units[-1]) > 2 and typed[-1] == units[-1] else ""


def whole_unit_in(name: str) -> str:
    """That unit as typed, with any words before it that are part of it, as in speed_m_s."""
    unit = unit_in(name)
    if not unit or not name.endswith(unit):
        return unit
    *words, _ = re.finditer(r"[^\W_]+", name)
    start = len(name) - len(unit)
    while words and words[-1][0].lower() in (UNITS | BEFORE_A_UNIT) - {"in"}:
        start = words.pop().start()
    return name[start:]


def is_units_row(row: Row, below: Row) -> bool:
    """S, N and C may be units above a number. Elsewhere they are a status with no value."""

    def unit(text: str, under: str) -> bool:
        if text in MISSING or re.fullmatch(r"[(\[]\D.*[)\]]|--+", text):  # or a ruled line
            return True
        parts = set(re.findall(r"[^\W\d_]+|%", text))
        return (
            bool(parts)
            and parts <= UNITS | {"c", "%"}
            and (is_number(under) or tidy(under) in MISSING)
        )

    values = any(is_number(cell) or _holds_a_value(cell) for cell in row)
    return not values and all(map(unit, map(tidy, row), chain(below, repeat(""))))


def find_header(rows: Sequence[Row], named: Collection[str] = ()) -> int | None:
    """The header's position among the first rows, or None if the data come first.

    Titles and export details may stand above it. A known name with a number below it is the best
    sign; failing that, a row of text as wide as the numbers below it.
    """
    is_value = value_test(rows)
    numeric = [[j for j, cell in enumerate(row) if is_value(cell)] for row in rows]
    wanted = {tidy(name) for name in named}
    best: tuple[tuple[int, ...], int | None] = ((), None)
    bare = 0  # rows of nothing but numbers: one may be a title, and two are data
    runs = [list(run) for _, run in groupby(range(len(rows)), lambda i: bool(numeric[i]))]
    for text, below in pairwise(runs):
        if numeric[text[0]]:
            bare += sum(len(numeric[i]) == _width(rows[i]) for i in text)
            continue
        filled = {j for i in below for j in numeric[i]}
        for i in text:
            roles = ["value" if tidy(name) in wanted else role(name) for name in rows[i]]
            fits = any(r in ("value", "lower", "upper") for j, r in enumerate(roles) if j in filled)
            width, known = _width(rows[i]), len(set(roles) - {None})
            if bare > fits or (not known and any(map(_holds_a_value, rows[i]))):
                continue
            if i > text[0] and _belongs_to_the_row_above(rows, i, fits):
                continue
            # Of two alike, the upper is a title if it is one cell; else the lower is faulty data.
            digitless = not re.search(r"\d", "".join(rows[i]))
            asked = len(wanted.intersection(map(tidy, rows[i])))
            rank = (fits, asked, known, width, -i) if width > 1 else (fits, 0, 0, 1, digitless, i)
            best = max(best, (rank, i))
        if best[0][:1] == (True,):
            break
    return best[1]


def _belongs_to_the_row_above(rows: Sequence[Row], i: int, fits: bool) -> bool:
    """Below a header, a row of text may give its units, or be its first result."""
    under_a_title = fits and _width(rows[i - 1]) == 1
    if is_units_row(rows[i], rows[i + 1]) and not under_a_title:
        return True
    return _width(rows[i]) == 1 and _is_a_result("".join(rows[i]))


def _width(row: Row) -> int:
    return sum(bool(cell.strip()) for cell in row)


def _is_a_result(cell: str) -> bool:
    """ "ND", "runout" or "0.5 U" below a name is the first unit, and not a better name."""
    censored = len(code(cell)) > 1 and STATUS_WORDS.get(code(cell)) in ("left", "right")
    return censored or bool(re.fullmatch(r"n\.?d\.?|<.+|[\d.,]+ ?[cfjsu]", tidy(cell)))


def _holds_a_value(cell: str) -> bool:
    """A failed attempt at a number, such as "12 kN", ">60" or "NA", is no name."""
    text = tidy(cell)
    marker = text in MISSING and re.search("[a-z]", text)
    return bool(marker or re.match(r"[<>~≤≥=]* ?\d|#\w+[/!?]", text))
