"""The titles of columns: our own, those that the user names, and guesses at other people's."""

import re
import shlex
import unicodedata
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import NamedTuple, Self

from ijsp._model import arguments
from ijsp._model.arguments import shown
from ijsp._model.clock import SECONDS, UNITS, Role
from ijsp.errors import InputError
from ijsp.formats.grids.title_words import GUESSES, PIECE, SYNONYMS
from ijsp.schedule import BOUNDS

#: The column in which our own tables carry their format's version.
VERSION_COLUMN = "ijsp_format"

#: These fields count only beside some other column or table, so their reader asks for the guess.
GUESSED_ON_DEMAND = "quantity", "quantity_done", "parent", "crew"
#: Times that go with a task's duration. They may be left empty, and may have another unit.
EXTRA_TIMES = "wait", "setup", "per_piece"
#: The kinds of column that hold times, and what a date or a span in them means.
ROLES: dict[str, Role] = {
    **dict.fromkeys(("duration", *EXTRA_TIMES, "remaining"), "span"),
    **dict.fromkeys(("due", "end", "actual_end"), "end"),
    **dict.fromkeys(("start", "actual_start", *BOUNDS), "beginning"),
    "release": "release",
}
_BOUNDS = {
    "min": "min|minimum|lower|lb|low|best|optimistic",
    "max": "max|maximum|upper|ub|high|worst|pessimistic",
}
_OWNER = "(?:job|order|task|operation|op|planned|scheduled|estimated|est|standard|std|assigned)?"
_ELIGIBLE = "(?:assigned|required|eligible|allowed|possible)?"
_LABEL = "(?:id|no|nr|num|number|name|code|index|idx)?"
_WORD = re.compile(r"[A-Z]?[a-z]+|[^\W\d_]+")
_BRACKETS = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]\s*")
_PER_PIECE = re.compile(
    rf"(?:/|per)[\s_]*(?:{'|'.join(PIECE)}|each|ea|stk|st)s?\.?(?![a-z])", re.IGNORECASE
)


class Match(NamedTuple):
    """A column that stands, or may stand, for one of ours."""

    column: int
    unit: str | None = None


def squeezed(title: object) -> str:
    """A column's title without case, spacing and punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", str(title)[:200]).casefold())


def kind_of(name: str) -> str:
    """The column of one value that a bound's column stands in for."""
    return name.removesuffix("_min").removesuffix("_max")


def with_bounds(*kinds: str) -> tuple[str, ...]:
    return tuple(kind + bound for kind in kinds for bound in ("", "_min", "_max"))


@cache
def _pattern(name: str, stems: str) -> re.Pattern[str]:
    kind = kind_of(name)
    bound = name.removeprefix(kind).removeprefix("_")
    stem = f"(?P<stem>{'|'.join(stems.split())})s?"
    if kind not in ROLES:
        owner = {"job": "", "machine": _ELIGIBLE}.get(kind, _OWNER)
        return re.compile(owner + stem + _LABEL)
    if bound:  # before the stem or after it
        stem = f"(?P<ahead>{_BOUNDS[bound]})?{stem}(?(ahead)|(?:{_BOUNDS[bound]}))"
    return re.compile(f"{_OWNER}{stem}(?:in)?(?P<unit>{'|'.join(UNITS)})?")


def _guess(name: str, title: str, guesses: str) -> tuple[int, str | None] | None:
    """How far down the list of guesses a title is, and its unit, if it may stand for `name`."""
    texts, stems = [title], guesses.split()
    if kind_of(name) in ROLES and (brackets := _BRACKETS.fullmatch(title[:200])):
        texts.append(brackets[1])
    for text in texts:
        if match := _pattern(name, guesses).fullmatch(squeezed(text)):
            return stems.index(match["stem"]), UNITS.get(match.groupdict().get("unit") or "")
    if name == "duration" and len(squeezed(title)) > 3 and squeezed(title) in UNITS:
        return len(stems), UNITS[squeezed(title)]
    return None


@dataclass(frozen=True)
class Vocabulary:
    """The columns that one kind of table can have."""

    kind: str
    names: tuple[str, ...]
    required: tuple[str, ...]
    flag: str  # names a column on the command line
    example: str
    #: The columns that say what a row is about.
    keys: tuple[str, ...] = ("job", "machine")
    #: What one row stands for.
    row: str = "task"
    #: The table's name in --column TABLE.FIELD=TITLE.
    table: str = "tasks"
    #: What every row holds for a field, if the user says that it has no column.
    stand_ins: Mapping[str, str] = field(default_factory=dict)
    #: This table's guesses for a field, in the place of the usual ones.
    own_guesses: Mapping[str, str] = field(default_factory=dict)
    #: For a numeric field whose cells may be more than numbers, what makes a number of a cell.
    conversions: Mapping[str, Callable[[object], object]] = field(default_factory=dict)
    #: A header with all these titles is one that we wrote. Any other title there means nothing.
    signature: tuple[str, ...] = ()
    #: The user's title for a field, which a colon and a unit may follow.
    chosen: Mapping[str, str | None] = field(default_factory=dict)

    @property
    def omitted(self) -> list[str]:
        """The fields whose stand-ins are in force."""
        return [name for name in self.stand_ins if self.chosen.get(name, "") is None]

    def choosing(self, columns: Mapping[str, str | None] | None) -> Self:
        """With the user's titles. None for a title says that the table lacks that column."""
        chosen = {} if columns is None else arguments.instance_of("columns", columns, Mapping)
        for name, title in chosen.items():
            arguments.choice("a column to name", name, self.names)
            if title is not None:
                arguments.instance_of(f"the title for {name}", title, str)
        return replace(self, chosen=chosen)

    def without(self, *names: str) -> Self:
        """The vocabulary less some fields, and less the user's titles for them."""
        chosen = {name: title for name, title in self.chosen.items() if name not in names}
        return replace(self, names=tuple(n for n in self.names if n not in names), chosen=chosen)

    def is_signed(self, header: Sequence[str]) -> bool:
        return bool(self.signature) and not self.chosen and set(self.signature) <= set(header)

    def fields(self, header: Sequence[str]) -> set[str]:
        """The kinds of field that have a column in the header, or may have one."""
        known = (name for name, matches in self.known(header).items() if matches)
        return set(map(kind_of, [*known, *self.guesses(header)]))

    def advice(self, name: str, title: str = "TITLE") -> str:
        """The flag that makes a title the column `name`, ready for a shell."""
        key = name if self.table == "tasks" else f"{self.table}.{name}"
        setting = f"{key}={title.strip()}"
        if re.fullmatch(r"[\w=.:-]+", setting):
            return f"{self.flag} {setting}"
        if re.search(r'["$`\\!]', setting):  # a shell reads these between double quotes
            return f"{self.flag} {shlex.quote(setting)}"
        return f'{self.flag} "{setting}"'

    def known(self, header: Sequence[str]) -> dict[str, list[Match]]:
        """The columns with the user's titles, and those with ours. A unit may follow ours."""
        if self.is_signed(header):
            ours = (name for name in (*self.names, VERSION_COLUMN) if name in header)
            return {n: [Match(i) for i, title in enumerate(header) if title == n] for n in ours}
        titles = list(map(squeezed, header))
        found = {
            name: _named(name, wanted, header)
            for name, wanted in self.chosen.items()
            if wanted is not None
        }
        taken = {match.column for matches in found.values() for match in matches}
        own = {
            spelling: name
            for name in (*self.names, VERSION_COLUMN)
            if name not in self.chosen and not self.chosen.get(kind_of(name))
            if name != "part"  # that title may stand for the job too, so it is only a guess
            for spelling in (squeezed(name), *SYNONYMS.get(name, ()))
        }
        for index, title in enumerate(titles):
            meant, unit = own.get(title), None
            # In "Duration (min)", min means minutes unless there is a "Duration (max)" too.
            alone = title.endswith("min") and title[:-3] + "max" not in titles
            if (meant is None or alone) and (brackets := _BRACKETS.fullmatch(header[index][:200])):
                meant, unit = own.get(squeezed(brackets[1])), squeezed(brackets[2])
                unit = UNITS.get(unit, unit.removesuffix("s"))
                if meant and kind_of(meant) not in ROLES:
                    continue  # such as "Weight (kg)", which is no priority
            if meant and index not in taken:
                found.setdefault(meant, []).append(Match(index, unit))
        return found

    def guesses(self, header: Sequence[str]) -> dict[str, list[Match]]:
        """For each column that is not known, those that may stand for it, the surest first."""
        if self.is_signed(header):
            return {}
        known = self.known(header)
        settled = {kind_of(name) for name in (*known, *self.chosen)}
        if "per_piece" in map(kind_of, known):  # another time might be the total, and count twice
            settled.add("duration")
        taken = {match.column for matches in known.values() for match in matches}
        found: dict[str, list[Match]] = {}
        for name in self.names:
            guesses = self.own_guesses.get(name, GUESSES.get(kind_of(name)))
            if guesses and kind_of(name) not in settled:
                ranked = sorted(
                    (guess[0], Match(index, guess[1]))
                    for index, title in enumerate(header)
                    if index not in taken and (guess := _guess(name, title, guesses))
                )
                found[name] = [match for _, match in ranked]
        for kind in ROLES:  # a bound counts only beside the other one
            lower, upper = found.pop(f"{kind}_min", []), found.pop(f"{kind}_max", [])
            if lower and upper:
                bounds = {match.column for match in lower + upper}
                single = [match for match in found.pop(kind) if match.column not in bounds]
                found |= {f"{kind}_min": lower, f"{kind}_max": upper, kind: single}
        found = {name: matches for name, matches in found.items() if matches}
        if "duration" in map(kind_of, [*known, *found]):
            return {name: own for name, own in found.items() if kind_of(name) != "per_piece"}
        return found


def _named(name: str, wanted: str, header: Sequence[str]) -> list[Match]:
    """The columns that TITLE or TITLE:UNIT names. A title may have a colon of its own."""
    titles, unit = [title.strip() for title in header], None
    front, colon, end = wanted.rpartition(":")
    if colon and end.strip().lower() in UNITS and wanted.strip() not in titles:
        wanted, unit = front, UNITS[end.strip().lower()]
        if kind_of(name) not in ROLES:
            raise InputError(f"{name} is not a time, so it takes no unit; leave out :{end}")
    exact = [i for i, title in enumerate(titles) if title == wanted.strip()]
    near = [i for i, title in enumerate(titles) if squeezed(title) == squeezed(wanted) != ""]
    if kind_of(name) not in ROLES:
        return [Match(index) for index in exact or near]
    return [Match(index, unit or _unit_in(name, titles[index], titles)) for index in exact or near]


def is_lower_bound_title(name: str, title: str) -> bool:
    """Whether a column named for one value has our title for its minimum, as duration_min."""
    return squeezed(title) == squeezed(name) + "min" and not _BRACKETS.fullmatch(title)


def _unit_in(name: str, title: str, header: Sequence[str]) -> str | None:
    """The unit at the end of a named column's title: in brackets, or as the last word."""
    text = squeezed(title)
    if text.endswith("min") and text[:-3] + "max" in map(squeezed, header):
        return None  # a minimum, and not minutes
    if kind_of(name) == "per_piece" and not is_lower_bound_title(name, title):
        title = _PER_PIECE.sub("", title[:200])  # as in "run time (min/pc)"
        if squeezed(title) in UNITS:
            return UNITS[squeezed(title)]
    if brackets := _BRACKETS.fullmatch(title[:200]):
        return UNITS.get(squeezed(brackets[2]))
    if is_lower_bound_title(name, title):
        return None
    if kind_of(name) in GUESSES and (guess := _guess(name, title, GUESSES[kind_of(name)])):
        return guess[1]
    words = [word.lower() for word in _WORD.findall(title[:200])]
    last, last_two = "".join(words[-1:]), "".join(words[-2:])
    # A single letter may be anything, and the "min" of a bound is its minimum.
    if len(last) == 1 or (last == "min" and name != kind_of(name)):
        return None
    return UNITS.get(last_two) or UNITS.get(last)  # two words, as in "working days"


def common_unit(
    header: Sequence[str],
    matches: Mapping[str, Match],
    where: str,
    given: str | None,
    named: Collection[str],
) -> str | None:
    """The unit that the titles state, unless one is given that they can all be converted to.

    The `EXTRA_TIMES`, and the fields that the user has `named`, follow the durations.
    """
    if given is not None:
        for match in matches.values():
            if match.unit is not None and match.unit not in SECONDS and match.unit != given:
                raise InputError(
                    f"{where}: {shown(header[match.column])} is not in the unit {given}"
                )
        return given
    of_durations = {match.unit for name, match in matches.items() if kind_of(name) == "duration"}
    units = {}
    for name, match in matches.items():
        follows = kind_of(name) in EXTRA_TIMES or (name in named and kind_of(name) != "duration")
        is_converted = follows and match.unit in SECONDS and of_durations & SECONDS.keys()
        if match.unit and not is_converted:
            units[match.unit] = header[match.column]
    if len(units) > 1:
        listed = " and ".join(map(shown, units.values()))
        raise InputError(
            f"{where}: {listed} differ in their unit; convert the values to one unit, and put "
            "that in the titles, or have them converted with --unit"
        )
    return next(iter(units), None)
