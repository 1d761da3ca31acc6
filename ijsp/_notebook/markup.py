"""The pieces of a display. A user's text enters the HTML only through `label`."""

import html
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from ijsp._model.clock import spelt, to_minutes_up
from ijsp._notebook.subjects import Shop

#: A longer name loses its middle, since names that are alike mostly differ at one end.
_MOST_LETTERS = 24
_LEFT = 'style="text-align:left"'


def shortened(name: str, most: int = _MOST_LETTERS) -> str:
    if len(name) <= most:
        return name
    return f"{name[: most // 2]}…{name[len(name) - (most - 1) // 2 :]}"


def label(name: str, most: int = _MOST_LETTERS) -> str:
    """A name as HTML. It is isolated, so that its direction of writing does not spread."""
    text = html.escape(shortened(name, most))
    return text if text.isascii() else f"\u2068{text}\u2069"


def number(value: float) -> str:
    return f"{value:.12g}"


def interval(bounds: Iterable[float]) -> str:
    """One number, if the bounds are equal."""
    lower, upper = bounds
    return number(lower) if lower == upper else f"[{number(lower)}, {number(upper)}]"


def dates(shop: Shop, times: ArrayLike) -> list[str]:
    """To the minute."""
    return list(spelt(to_minutes_up(shop.dates(times))).tolist())


def period(shop: Shop, bounds: ArrayLike) -> str:
    """A pair of times, as dates if the shop has a start."""
    if shop.start is None:
        return interval(np.asarray(bounds))
    return " to ".join(dict.fromkeys(dates(shop, bounds)))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + "s" * (count != 1)


def table(rows: Iterable[Iterable[str]], header: Iterable[str] = ()) -> str:
    """The cells are HTML. The first of each row is its title."""
    titles = "".join(f"<th {_LEFT}>{title}</th>" for title in header)
    lines = [f"<thead><tr>{titles}</tr></thead>"] if titles else []
    for title, *cells in rows:
        data = "".join(f"<td {_LEFT}>{cell}</td>" for cell in cells)
        lines.append(f"<tr><th {_LEFT}>{title}</th>{data}</tr>")
    return f"<table>{''.join(lines)}</table>"


def note(text: str) -> str:
    return f"<div><small>{text}</small></div>"


def display(kind: str, shop: Shop, *parts: str) -> str:
    """The parts under a heading. The classes keep MathJax from reading a name's $ as a formula."""
    sizes = (shop.num_jobs, "job"), (shop.num_machines, "machine"), (shop.num_tasks, "task")
    size = ", ".join(counted(*each) for each in sizes)
    name = f" {label(shop.name, 3 * _MOST_LETTERS)}" if shop.name else ""
    heading = f"<div><strong>{kind}{name}</strong>: {size}</div>"
    return f'<div class="tex2jax_ignore mathjax_ignore">{heading}{"".join(parts)}</div>'
