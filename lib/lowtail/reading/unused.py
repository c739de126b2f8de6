"""Every column is accounted for: what could each unused one be, going by its cells?

Headers only rank what the cells allow. A doubt is raised as a question where the header or the
cells leave little room for another meaning, and is otherwise yielded as a warning.
"""

import re
from collections.abc import Iterator
from itertools import permutations

import numpy as np

from lowtail.base.errors import InputError
from lowtail.reading.attempt import Attempt, Units
from lowtail.reading.columns import headers
from lowtail.reading.columns.cells import STATUS_WORDS, any_number, code
from lowtail.reading.columns.traits import Column
from lowtail.reading.layouts import status
from lowtail.reading.offers import Doubt, Offer

FEWEST = 8
"""With fewer rows than this, cells alone show little."""
_OUTCOMES = headers.CENSORING | headers.INJURY | headers.GRADES | {"status", "failed", "event"}
_LIMITS = headers.vocabulary("lower upper limit bound lod loq dl mdl detection previous prev last")
_WEIGHTS = headers.COUNT | headers.vocabulary("weight weights wt w repeats multiplicity")
_ROUTINE = headers.LABEL | headers.vocabulary("date tested calibration calibrated cast made")
_CONDITIONS = headers.vocabulary(
    "material supplier operator rig side position direction temp temperature celsius "
    "comment comments note notes"
)
_CENSORED = re.compile("running|runout|cens[ou]r|suspend|surviv|not?fail|(un|not)broken|inta[ck]t")


class Unused:
    def __init__(self, attempt: Attempt, units: Units) -> None:
        self.attempt, self.units, self.chosen = attempt, units, attempt.chosen
        self.rows = len(attempt.columns[0].head)
        first = units.source < self.rows
        self.seen, self.failed = np.full(self.rows, np.nan), np.zeros(self.rows, dtype=bool)
        self.seen[units.source[first]] = np.where(units.upper < np.inf, units.upper, units.lower)[
            first
        ]
        self.failed[units.source[first]] = units.upper[first] < np.inf
        self.value = self.chosen.get("value")
        self.said = self.value.words if self.value else set()
        # Whether nothing in the file has yet said which units failed.
        told = (
            self.chosen.keys() & {"status", "failures", "survivors"}
            or attempt.options.layout == "exact"
        )
        self.untold = not told and (self.failed.all() or self.value is not None)

    def doubts(self) -> Iterator[Doubt]:
        if counts := self._as_tallies():
            yield counts
            return
        for column in sorted(self.attempt.free, key=lambda column: column.is_numeric):
            if column.codes and column.role != "label" and not column.counts_up:
                tests = (
                    self._as_outcome,
                    self._as_causes,
                    self._as_limit,
                    self._as_count,
                    self._as_share,
                )
                yield from filter(
                    None, [next(filter(None, (test(column) for test in tests)), None)]
                )

    def _doubt(self, column: Column, what: str, offers: list[Offer], guess: bool = False) -> Doubt:
        return Doubt(f"{column.name} is not used, but may {what}", offers, guess=guess)

    def _rise(self, values: np.ndarray) -> float:
        """The correlation of these with the ranks of the sample's values."""
        both = np.isfinite(values) & np.isfinite(self.seen)
        if both.sum() < 3 or np.ptp(values[both]) == 0 or np.ptp(self.seen[both]) == 0:
            return 0
        ranks = np.searchsorted(np.sort(self.seen[both]), self.seen[both])
        return np.corrcoef(ranks, values[both])[0, 1]

    def _as_outcome(self, column: Column) -> Doubt | None:
        """To overlook a status would turn every survivor into a failure."""
        codes, said, plain = column.codes, column.words, self.value is not None
        if column.is_dated:
            return self._as_end(column)
        several = len(codes) + column.has_gaps > 1
        named = several and (column.role == "status" or said & {"qualifier", "cnsr"})
        named = named or column.spells_status or (several and any(map(_CENSORED.search, codes)))
        again = named and said & headers.CENSORING and self.attempt.options.layout != "exact"
        if not (self.untold or again) or (column.role == "value" and not named):
            return None
        offers: list[Offer] = [{"mode": column.key}] * status.names_causes(codes)
        offers += [{"status": column.number} | offer for offer in self._codes_of(column)]
        flags = len({STATUS_WORDS[c] for c in codes & STATUS_WORDS.keys()}) > 1 and len(codes) < 4
        flags = (flags and codes != {"left", "right"}) or codes == {"-1", "0"}
        filled = np.array([bool(code(cell)) for cell in column.head], dtype=float)
        rise = self._rise(column.values if column.is_grades else filled)
        parted = column.is_ticks and abs(rise) > 0.7 and self.rows >= FEWEST
        hinted = flags or parted or column.has_telling_words or said & _OUTCOMES
        causes = named and status.names_causes(codes)
        if (
            self.untold
            and plain
            and (hinted or causes)
            and column.role not in ("count", "entry", "lower")
        ):
            offers += [{"layout": "exact"}] * (not column.has_telling_words)
            raise Doubt(f"{column.name} may say which units failed", offers, guess=self.rows > 4)
        if named or (column.has_gaps and said & headers.ENDINGS and self.failed.all()):
            return self._doubt(column, "be a status", offers)
        coded = len(codes) == 2 and (not column.is_numeric or codes & {"-1", "0", "1"})
        graded = column.is_grades and rise > (0 if "0" in codes else 0.3)
        unknown = self.rows >= FEWEST - 2 and not said & _CONDITIONS
        if (column.is_ticks or coded or graded) and unknown and self.failed.all():
            counted: list[Offer] = [{"count": column.number}] * (
                column.is_whole and "0" not in codes
            )
            return self._doubt(column, "say which units failed", counted + offers, guess=True)
        return None

    def _codes_of(self, column: Column) -> list[Offer]:
        """Its codes as a status, with a failure's value as its threshold, or only as a bound."""
        codes = sorted(column.codes)
        found = [{}, *status.readings_of(codes)] if len(codes) < 8 else []
        if column.has_gaps:
            ticked: list[Offer] = [{"failed": ["blank"], "survived": codes}] * column.is_ticks
            found = [{"survived": ["blank"]}, *ticked]
        elif status.names_causes(codes):
            found = [{"failed": sorted(set(codes) - status.spelt_out(codes).keys())}][
                : len(codes) < 9
            ]
        if self.value is None or self.said & (headers.TIME | headers.STRENGTH):
            return found
        bounded = [offer | {"layout": "current-status"} for offer in found if "left" not in offer]
        return bounded + found if column.is_grades else found + bounded

    def _as_end(self, column: Column) -> Doubt | None:
        ending = column.words & (headers.ENDINGS | {"end", "stop"})
        offers: list[Offer] = [{"status": column.number, "survived": ["blank"]}]
        if column.has_gaps and self.untold and self.value and column.words & headers.ENDINGS:
            raise Doubt(f"{column.name} is empty in some rows, which may be survivors", offers)
        if self.units.layout == "dates":
            pairs = zip(self.attempt.text("end"), self.attempt.table.column(column.j))
            if (
                ending
                and "status" not in self.chosen
                and any(code(b) and not code(a) for a, b in pairs)
            ):
                return self._doubt(column, "end some lives. If so, write one end, and a status", [])
        elif self.untold and any(_CENSORED.search(spelt) for spelt in column.codes):
            return self._doubt(column, "be a status", [{"status": column.number}])
        elif column.has_gaps and self.untold and self.failed.all() and not column.words <= _ROUTINE:
            return self._doubt(column, "be empty for survivors", offers)
        elif ending and self.value and not (self.value.role or self.attempt.options.columns):
            return self._doubt(column, "end each life", [{"layout": "dates"}], guess=True)
        return None

    def _as_causes(self, column: Column) -> Doubt | None:
        """Several labels among the failures, and one of its own, or none, for every survivor."""
        if (
            self.attempt.mode
            or self.failed.all()
            or len(self.units.source) > len(self.attempt.table.rows)
        ):
            return None
        labels = np.array([code(cell) for cell in column.head])
        causes, others = set(labels[self.failed]), set(labels[~self.failed])
        own = (
            len(others) == 1
            and not causes & (others | {""})
            and (not column.is_numeric or others <= {"", "0"})
        )
        if own and 1 < len(causes) <= max(2, self.failed.sum() / 2):
            return self._doubt(column, "name the cause of each failure", [{"mode": column.key}])
        return None

    def _as_tallies(self) -> Doubt | None:
        """Two counts whose share climbs with the value, as in a table of doses."""
        if not self.untold or self.value is None:
            return None
        spare = [*self.attempt.free, *filter(None, [self.chosen.get("count")])]
        whole = [
            c
            for c in spare
            if c.is_whole
            and "%" not in c.header
            and c.role not in ("label", "value")
            and not c.counts_up
        ][:8]
        offers, certain = list[Offer](), False
        for part, other in permutations(whole, 2):
            within = not (part.values > other.values).any() and (other.values > 1).all()
            total = other.values if within else part.values + other.values
            share = part.values / np.maximum(total, 1)
            rise, reach = self._rise(share), np.nanmax(share) - np.nanmin(share)
            adds_up = any(
                (part.values + c.values == total).all() for c in whole if c not in (part, other)
            )
            level = np.ptp(total) <= np.median(total) / 4
            clear = (
                rise > 0.5 and (np.median(total) > 2 or level) and (level or adds_up or rise > 0.8)
            )
            if clear and reach > 0.3 and not (part.is_flag and not level):
                offer = {"failures": part.number, "tested" if within else "survivors": other.number}
                offers.insert(0 if within else len(offers), {"value": self.value.key} | offer)
                certain |= bool(adds_up and within)
        doubt = Doubt(
            "two columns may count the units that failed, and those tested or not failed", offers
        )
        if certain:
            raise doubt
        return doubt if offers else None

    def _as_limit(self, column: Column) -> Doubt | None:
        """An entry or a bound: a number that never passes the value, on one side."""
        if not column.is_numeric or column.is_dated:
            return None
        values, said, entered = column.values, column.words, "entry" in self.chosen
        below, above = (values < self.seen).any(), (values > self.seen).any()
        entry: list[Offer] = [{"entry": column.number}]
        if column.is_named_a_truncation and not column.is_flag and not below:
            raise InputError(
                f"{column.name} gives a right truncation: units that fail later are not in the "
                "file. That is not supported, and a fit without it would be wrong"
            )
        starts = headers.words(column.header)[:1] == ["start"] and column.role in (None, "value")
        truncates = column.is_named_a_truncation and not column.is_flag
        if (truncates or starts) and not entered and self.units.layout != "dates":
            cause = f"{column.name} may be when each unit came under observation"
            raise Doubt(cause, [*entry, {"ignore": [column.number]}])
        if below == above or self.value is None:
            return None
        with np.errstate(all="ignore"):
            ratio = np.nanmax(values / self.seen if below else self.seen / values)
        units = {column.unit, self.value.unit} - {""}
        unknown = self.rows >= FEWEST and column.role != "value" and not said & _CONDITIONS
        alike = unknown and len(units) < 2 and ratio > 0.25
        aged = said & (headers.TIME | {"age", "begin", "since"}) and "0" in column.codes
        starting = re.search(r"(?i)start\b|\bt(ime)?_?0\b", column.header)
        timely = aged or starting or said & headers.ENTRY
        varied = np.nanmin(values) < 0.4 * np.nanmax(values) and not column.is_grades
        bound: list[Offer] = [
            {"value": self.value.key, "lower" if below else "upper": column.number}
        ]
        named = said & _LIMITS or column.role in ("lower", "upper")
        if (named and (ratio > 0.25 or "status" not in self.chosen)) or (
            values == self.seen
        ).sum() > max(1, self.rows / 10):
            return self._doubt(column, "be a bound or a limit", bound)
        follows = alike and self.untold and (self._rise(values) > 0.7 or column.has_gaps)
        loaded = self.said & (headers.STRENGTH | headers.STIMULUS | headers.LOAD - {"value"})
        if (
            below
            and not entered
            and (timely or (alike and varied and not loaded and not column.is_flag))
        ):
            counted = [{"count": column.number}] * (column.is_whole and "0" not in column.codes)
            offers = entry + bound * bool(follows) + counted * ("count" not in self.chosen)
            return self._doubt(column, "be when each unit came under observation", offers)
        return self._doubt(column, "be a bound", bound, guess=True) if follows else None

    def _as_count(self, column: Column) -> Doubt | None:
        """To overlook a column of counts would lose most of the units."""
        said, values, offers = column.words, column.values, [{"count": column.number}]
        if not column.is_whole or "failures" in self.chosen:
            return None
        if said & headers.TALLY or said >= {"at", "risk"}:
            flag = self.chosen.get("status")
            pair: list[Offer] = (
                [{"failures": flag.number, "survivors": column.number}] if flag else []
            )
            cause = f"{column.name} may count units that did not fail"
            raise Doubt(cause, [*pair, {"ignore": [column.number]}])
        if column.is_flag or "count" in self.chosen:
            return None
        if said and said <= _WEIGHTS and "1" in column.codes:
            cause = f"{column.name} may be the number of units in each row"
            raise Doubt(cause, [*offers, {"ignore": [column.number]}])
        if column.is_named_a_count or said & headers.CASUALTIES:
            likely = np.nanmin(values) < 100 and not said & (headers.LABEL - {"no", "nr"})
        else:
            likely = not said & _CONDITIONS and self._varies_as_counts_do(column)
        return (
            self._doubt(column, "be the number of units in each row", list(offers))
            if likely
            else None
        )

    def _varies_as_counts_do(self, column: Column) -> bool:
        """Some are small, and they neither run in order nor go round, as batches' numbers do."""
        values, few = column.values, self.rows < FEWEST
        in_order = (np.diff(values) >= 0).all() and values.max() <= self.rows
        in_turn = any((values[k:] == values[:-k]).all() for k in range(2, self.rows // 2 + 1))
        if (
            column.has_gaps
            or in_order
            or in_turn
            or column.role
            or column.unit
            or (not few and column.numbers_rows)
        ):
            return False
        if not few:
            return bool(0 < values.min() <= 12 and values.max() >= 3 * values.min())
        tabulated = self.rows > 3 and (np.diff(self.seen) > 0).all() and len(column.codes) > 2
        survivors = not self.failed[values.argmax()] and values.max() > 4 * np.median(values)
        return values.min() in (1, 2) and bool(tabulated or survivors)

    def _as_share(self, column: Column) -> Doubt | None:
        """As in a table of doses that gives 40%, 0.4 or 4/10 for the units that failed."""
        fractions = [re.fullmatch(r" *(\d+) ?/ ?([1-9]\d*) *", cell) for cell in column.head]
        named = column.words & (
            headers.CASUALTIES | {"proportion", "fraction", "percent", "mortality"}
        )
        if not self.untold or not (
            all(fractions) or named or "%" in column.header + column.head[0]
        ):
            return None
        cells = zip(fractions, column.head)
        share = np.array(
            [int(f[1]) / int(f[2]) if f else any_number(c.strip(" %")) for f, c in cells], float
        )
        share /= 100 if (share > 1).any() else 1
        if self.rows > 50 or self._rise(share) < 0.8 or np.nanmax(share) - np.nanmin(share) < 0.3:
            return None
        return self._doubt(
            column, "be the share that failed. If so, write 'failed' and 'tested'", []
        )
