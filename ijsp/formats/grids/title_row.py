"""Which column of a table is which, as far as the titles tell."""

from collections import Counter
from collections.abc import Iterable

from ijsp._model.arguments import shown
from ijsp.errors import InputError, notify
from ijsp.formats.grids import titles
from ijsp.formats.grids.grid import Grid
from ijsp.formats.grids.titles import EXTRA_TIMES, ROLES, VERSION_COLUMN, Match, Vocabulary, kind_of


class TitleRow:
    """A table's header, under the names of a vocabulary. `Columns` adds the rows below it.

    Attributes
    ----------
    found
        The column of each name that the table has.
    misfits
        For columns whose title is a guess but whose values do not fit: the name and the reason.
    """

    def __init__(self, table: Grid, vocabulary: Vocabulary) -> None:
        self.table, self.vocabulary = table, vocabulary
        self.header = [title.strip() for title in table.header]
        self.where = (
            f"{table.line_word} {table.header_line}" if table.header_line > 0 else "the header"
        )
        self.found = self._known()
        self.misfits: dict[int, tuple[str, str]] = {}
        self._guesses = vocabulary.guesses(table.header)
        self._dismissed: set[int] = set()

    def __contains__(self, name: str) -> bool:
        return name in self.found

    def title(self, name: str) -> str:
        return self.header[self.found[name].column]

    def listed(self, indices: Iterable[int]) -> str:
        listed = [shown(self.header[index]) for index in indices if self.header[index]]
        return ", ".join(listed[:30]) + ", ..." * (len(listed) > 30)

    def bounds(self, kind: str) -> tuple[str, ...]:
        """The columns of a value's lower and upper bound, or none."""
        names = kind, f"{kind}_min", f"{kind}_max"
        present, is_extra = [name for name in names[1:] if name in self], kind in EXTRA_TIMES
        if len(present) < 2 and kind not in self and not is_extra:
            for index, (name, reason) in self.misfits.items():
                if name in names:
                    title = shown(self.header[index])
                    raise InputError(f"the column {title} cannot serve as {name}: {reason}")
        if is_extra and present == [names[1]] and kind not in self:
            notify(f"{shown(self.title(names[1]))} is read as the {kind}, in the durations' unit")
            return names[1], names[1]
        if len(present) == 1:
            raise InputError(
                f"{self.where}: {names[1]} and {names[2]} go together; if the column is the only "
                f"value, use {self.vocabulary.advice(kind, self.title(present[0]))}"
            )
        if present and kind in self and kind != "duration":
            notify(f"the column {kind} is not used, since there are {names[1]} and {names[2]}")
            self.dismiss(kind)
        return tuple(present) or ((kind, kind) if kind in self else ())

    def dismiss(self, name: str) -> None:
        """Gives up a field's column, for a reason that the user has been told."""
        self._dismissed.add(self.found.pop(name).column)

    def release(self, name: str) -> None:
        """Makes a field's column an unused one, if the table has it."""
        self.found.pop(name, None)

    def require(self, *names: str) -> None:
        """Refuses a table that lacks one of these columns, or both of its bounds."""
        present = {*map(kind_of, self.found), *self.vocabulary.omitted}
        if present >= set(names):
            return
        present |= {kind_of(name) for name in self._guesses if name not in names}
        if "per_piece" in present:
            present.add("duration")
        missing = [
            n for n in dict.fromkeys((*names, *self.vocabulary.required)) if n not in present
        ]
        remedy = f"name one with {self.vocabulary.advice(missing[0])} (in Python, columns=)"
        if missing[0] in self.vocabulary.stand_ins:
            remedy += f", or say that there is none with {self.vocabulary.advice(missing[0], '')}"
        reasons = "".join(
            f" ({shown(self.header[index])} does not fit: {reason})"
            for index, (name, reason) in self.misfits.items()
            if kind_of(name) in missing
        )
        raise InputError(
            f"{self.where}: there is no column for {' or '.join(missing)} among "
            f"{self.listed(range(len(self.header)))}{reasons}; {remedy}. A table needs one row "
            f"per {self.vocabulary.row}, as in {self.vocabulary.example}"
        )

    def _known(self) -> dict[str, Match]:
        known = self.vocabulary.known(self.table.header)
        for name, matches in known.items():
            if not matches:
                raise InputError(
                    f"{self.where}: no column has the title {shown(self.vocabulary.chosen[name])}; "
                    f"the titles are {self.listed(range(len(self.header)))}"
                )
            if len(matches) > 1:
                raise InputError(
                    f"{self.where}: two columns stand for {name}, "
                    f"{self.listed(match.column for match in matches)}; rename the other one"
                    + self._choice_among(name, matches)
                )
        for index, count in Counter(found[0].column for found in known.values()).most_common(1):
            if count > 1:
                raise InputError(f"{shown(self.header[index])} is named for two columns")
        return {name: matches[0] for name, matches in known.items()}

    def _choice_among(self, name: str, matches: list[Match]) -> str:
        """A further remedy for two columns, if their titles can be told apart."""
        first = self.header[matches[0].column]
        if self.header.count(first) > 1 or name == VERSION_COLUMN:
            return ""
        return f", or choose one, as in {self.vocabulary.advice(name, first)}"

    def _candidates(self) -> dict[str, list[Match]]:
        return self._guesses | {name: [match] for name, match in self.found.items()}

    def _check_minutes(self, unit: str | None) -> None:
        """In duration_min, min may mean minutes once the column is named as the only duration."""
        for name, match in self.found.items():
            title = self.title(name)
            is_open = kind_of(name) in ROLES and match.unit is None and unit not in (None, "min")
            has_maximum = titles.squeezed(name) + "max" in map(titles.squeezed, self.header)
            if is_open and titles.is_lower_bound_title(name, title) and not has_maximum:
                flags = (self.vocabulary.advice(name, f"{title}:{each}") for each in ("min", unit))
                raise InputError(
                    f"{self.where}: {shown(title)} may be in minutes or in the shop's unit; say "
                    f"which with {' or '.join(flags)}"
                )
