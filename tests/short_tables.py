"""Small tables in one line each, with slashes between their rows."""

import pytest

import ijsp


def frame(text):
    """Columns of text, from rows between slashes."""
    header, *rows = (row.strip().split(",") for row in text.split(" / "))
    return {title: [row[i] for row in rows] for i, title in enumerate(header)}


def read(tasks, **options):
    tables = "jobs", "machines", "setups", "downtime", "crews", "actuals"
    return ijsp.read(
        frame(tasks), **{k: frame(v) if k in tables else v for k, v in options.items()}
    )


def notices(tasks, **options):
    with pytest.warns(ijsp.Notice) as found:
        shop = read(tasks, **options)
    return shop, "\n".join(str(each.message) for each in found)
