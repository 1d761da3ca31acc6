"""The parameters of the genetic algorithm."""

from __future__ import annotations

import dataclasses
import os
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ijsp._model import arguments
from ijsp._model.choices import (
    DECODERS,
    STEPS,
    VARIANTS,
    CrossoverName,
    DecoderName,
    MutationName,
    ObjectiveName,
    RankingName,
    ReplacementName,
    SelectionName,
    VariantName,
)
from ijsp._storage import documents, files
from ijsp.errors import InputError

# Table 1 of the paper, where it differs from the defaults below. It has no column for crisp.
_PAPER: dict[VariantName, dict[str, Any]] = {
    "crisp": {},
    "mp": {},
    "lex1": {"crossover": "gox", "crossover_probability": 0.9, "mutation": "inversion"},
    "lex2": {"mutation": "swap"},
    "yx": {"mutation_probability": 0.1},
}


def goal_of(variant: VariantName) -> tuple[ObjectiveName, RankingName]:
    """The objective and the ranking of a variant."""
    return ("crisp", "mp") if variant == "crisp" else ("interval", variant)


@dataclass(frozen=True, kw_only=True)
class GeneticSetup:
    """A set-up of the GA. The defaults are the paper's for the ranking mp.

    Each parameter is an attribute too. Each of the four steps may be a callable in the place of a
    name; docs/genetic-algorithm.md describes the operators and the callables.

    Parameters
    ----------
    variant
        Which of the five variants the set-up is meant for. A study puts the set-up in that
        variant's place, and the command line takes the variant's ranking. `solve` goes by its own
        arguments.
    population_size
        The number of individuals.
    patience
        The GA ends after this many generations in a row without a better best individual.
    selection
        How the parents are chosen.
    tournament_size
        The number of entrants in each draw of ``selection="tournament"``.
    crossover
        How two parents give two children.
    crossover_probability
        The chance that a pair is crossed.
    mutation
        How a child is changed.
    mutation_probability
        The chance that a child is mutated.
    replacement
        How the next generation is chosen from the parents and the children.
    elite
        How many of the best individuals survive ``replacement="generational"``: a count, or a share
        below 1.
    write_back
        Whether an evaluated sequence is replaced by its schedule's own.
    decoder
        ``"insertion"`` or ``"append"``, as in `Evaluator`.

    Examples
    --------
    >>> ijsp.GeneticSetup.paper("lex2").replace(population_size=100)
    GeneticSetup(variant='lex2', population_size=100, mutation='swap')
    """

    variant: VariantName = "mp"
    population_size: int = 250
    patience: int = 25
    selection: SelectionName | Callable[..., Any] = "shuffle"
    tournament_size: int = 3
    crossover: CrossoverName | Callable[..., Any] = "jox"
    crossover_probability: float = 1.0
    mutation: MutationName | Callable[..., Any] = "insertion"
    mutation_probability: float = 0.05
    replacement: ReplacementName | Callable[..., Any] = "tournament"
    elite: float = 1
    write_back: bool = True
    decoder: DecoderName = "insertion"

    def __post_init__(self) -> None:
        fields = vars(self)
        arguments.choice("variant", self.variant, VARIANTS)
        for name, low, high in [
            ("population_size", 2, 10**6),
            ("patience", 1, 10**12),
            ("tournament_size", 1, 1000),
        ]:
            fields[name] = arguments.whole(name, fields[name], low, high)
        for name in "crossover_probability", "mutation_probability":
            fields[name] = arguments.real(name, fields[name], 0, 1)
        for name, choices in STEPS.items():
            if not callable(fields[name]):
                arguments.choice(name, fields[name], choices)
        fields["elite"] = arguments.real("elite", self.elite, 0)
        if self.elite >= 1:
            fields["elite"] = arguments.whole("elite", self.elite, 1, self.population_size - 1)
        arguments.instance_of("write_back", self.write_back, bool)
        arguments.choice("decoder", self.decoder, DECODERS)

    @classmethod
    def paper(cls, variant: VariantName = "mp") -> GeneticSetup:
        """The paper's set-up for a variant.

        Parameters
        ----------
        variant
            ``"crisp"``, or one of `RANKINGS`. The paper gives no set-up for ``"crisp"``, which
            takes the parameters of ``"mp"``.
        """
        return cls(variant=variant, **_PAPER[arguments.choice("variant", variant, VARIANTS)])

    def replace(self, **changes: Any) -> GeneticSetup:
        """A copy with some parameters changed.

        Parameters
        ----------
        **changes
            The new values, by the parameters' names.
        """
        for name in changes:
            arguments.choice("a parameter of the GA", name, vars(self))
        return dataclasses.replace(self, **changes)

    @classmethod
    def read(cls, path: str | os.PathLike[str]) -> GeneticSetup:
        """The set-up in a file.

        Parameters
        ----------
        path
            A file that `write` or ``ijsp tune`` made.
        """
        with files.blaming(path):
            return cls().replace(**documents.parse(files.read_text(path), "setup"))

    def write(self, path: str | os.PathLike[str]) -> None:
        """Saves the set-up as versioned JSON. A set-up with a callable cannot be saved.

        Parameters
        ----------
        path
            The file to write.
        """
        files.write_atomically(path, documents.render("setup", self._stored()))

    def _stored(self) -> dict[str, Any]:
        for name in STEPS:
            if callable(getattr(self, name)):
                raise InputError(f"a set-up whose {name} is a callable cannot be stored")
        return dict(vars(self))

    def __repr__(self) -> str:
        changed = (
            f"{field.name}={getattr(self, field.name)!r}"
            for field in dataclasses.fields(self)
            if getattr(self, field.name) != field.default
        )
        return f"GeneticSetup({', '.join(changed)})"
