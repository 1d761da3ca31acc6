"""The flags that hold a plan still."""

from contextlib import suppress
from typing import Annotated

from typer import Option

Freeze = Annotated[
    str | None,
    Option(
        metavar="SPAN",
        help="Keep the warm start's tasks that start within this span, such as 4 or 4:30.",
    ),
]
First = Annotated[
    list[str] | None,
    Option(
        metavar="JOB", help="Finish this job as early as possible. Repeat the flag for more jobs."
    ),
]
Steady = Annotated[
    float | None,
    Option(metavar="SHARE", help="Move few of the warm start's tasks; 0.03 may cost 3% more."),
]


def number_or_span(freeze: str | None) -> float | str | None:
    """The argument `freeze` for the flag's text, or for the value in a project file."""
    if isinstance(freeze, str):
        with suppress(ValueError):
            return float(freeze)
    return freeze
