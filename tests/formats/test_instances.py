import contextlib
import csv
import io
import json
import os
import tracemalloc
from functools import cache

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import ijsp
from ijsp._storage import files
from ijsp.formats import instances

import shops

NAMES = st.text(st.characters(exclude_categories=["Cc", "Cs"]), min_size=1, max_size=6).filter(
    str.strip
)
HOSTILE = ["=1+1", "+x", "-y", "@z", "'=quoted", 'a;=b,"c"', "two\nlines", "#5", "007"]


def named(names):
    return ijsp.Instance(
        [[(i, 1.5, 2)] for i in range(len(names))],
        [-3] * len(names),
        job_names=names,
        machine_names=names,
    )


@given(shop=shops.instances(NAMES))
@example(shop=named(["\ufeff", "a\ufeff"]))
def test_json_holds_everything(saved, shop):
    assert ijsp.read(saved(instances.render(shop, "json"))) == shop


@pytest.mark.filterwarnings("ignore::ijsp.Notice")
@given(
    shops.instances(st.from_regex(r"[a-z=,;\"é][a-z'-]{0,3}", fullmatch=True)) | shops.instances()
)
def test_csv_holds_the_same_shop(saved, shop):
    back = ijsp.read(saved(instances.render(shop, "csv")))
    assert back._replace(machines=shop.machines, machine_names=None) == shop
    assert [back.machine_name(m) for m in back.machines] == list(map(str, shop.machines))


@given(st.integers(1, 5), st.integers(1, 5), st.integers(0, 99), st.sampled_from([0, 0.1, 1 / 3]))
def test_the_authors_layout_holds_plain_shops(saved, jobs, machines, seed, spread):
    shop = ijsp.generate(jobs, machines, seed=seed, spread=spread)
    assert ijsp.read(saved(instances.render(shop, "authors"))) == shop


def test_no_cell_is_a_formula_and_names_come_back(saved):
    text = instances.render(named(HOSTILE), "csv")
    assert not any(row[i][0] in "=+-@" for row in csv.reader(io.StringIO(text)) for i in (0, 2))
    assert ijsp.read(saved(text)) == named(HOSTILE)


@pytest.mark.parametrize(
    ("shop", "name", "message"),
    [
        (ijsp.load("la01", weighted=True), "x.txt", "cannot hold weights"),
        (named(["a"]), "x.txt", "job names or machine names"),
        (shops.random_shop(0), "x.txt", "release dates"),
        (named(["a", "A"]), "x.csv", "CSV cannot hold"),
        (ijsp.Instance([[(0, 1)]], [1], machine_names=["busy", "idle"]), "x.csv", "idle machines"),
        (named(["a"]), "x.xlsx", "must end in .json or .csv or .txt"),
        (named(["a"]), "missing/x.json", "cannot be written"),
    ],
)
def test_a_refused_write_leaves_nothing(tmp_path, shop, name, message):
    with pytest.raises(ijsp.InputError, match=message):
        ijsp.write(shop, tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_a_failed_write_keeps_the_old_file(saved, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    path = saved("old", "shop.json")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(ijsp.InputError, match="No space"):
        ijsp.write(shops.two_jobs(), path)
    assert [file.read_text() for file in path.parent.iterdir()] == ["old"]


@cache
def files_to_garble(root):
    samples = [path.read_bytes() for path in sorted((root / "tests" / "samples").glob("*-v1.*"))]
    samples += [
        instances.render(ijsp.generate(2, 2), "authors").encode(),
        b"2 2\n9 1 0 3 1 2\n9 1 1 4 0 1\n",
    ]
    samples += [
        path.read_bytes()
        for path in sorted((root / "tests" / "samples" / "cases").glob("*.[cjtf]*"))
    ]
    samples += [b"Saw: Beam Shaft\nLathe: Shaft Beam\n", b"[[0, 1], [1, 0]]"]
    return samples


@pytest.mark.filterwarnings("ignore::ijsp.Notice")
@pytest.mark.slow
@settings(max_examples=1500)
@given(st.data())
def test_garbled_files_raise_only_input_errors(root, saved, data):
    shop = ijsp.read(root / "tests" / "samples" / "instance-v1.json")
    content = data.draw(st.sampled_from(files_to_garble(root)))
    junk = st.sampled_from(
        [b"", b"-", b"1e999", b"9" * 30, b"null", b"[]", b"{}", b'"', b"\n", b",", b"(", b"true"]
    ) | st.binary(max_size=2)
    for _ in range(data.draw(st.integers(1, 3))):
        start = data.draw(st.integers(0, len(content)))
        content = (
            content[:start]
            + data.draw(junk)
            + content[start + data.draw(st.sampled_from([0, 1, 2, 6, 9999])) :]
        )
    with contextlib.suppress(ijsp.InputError):
        read = ijsp.read(saved(content))
        ijsp.Schedule(read, read.task_jobs).check()
    with contextlib.suppress(ijsp.InputError):
        ijsp.read_schedule(saved(content), shop).check()
    with contextlib.suppress(ijsp.InputError):
        assert ijsp.GeneticSetup.read(saved(content)).population_size > 1


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 99}, "needs a newer ijsp"),
        ({"format": "ijsp-schedule"}, "not 'ijsp-schedule'"),
        (
            {"jobs": [{"tasks": [[0, 1]], "due_date": 1, "weigth": 2}]},
            "job 0 has the unknown key 'weigth'",
        ),
        ({"jobs": [{"tasks": [[0, float("nan")]], "due_date": 1}]}, "job 0, task 0"),
        ({"jobs": {}}, "must be a list"),
    ],
)
def test_wrong_json(saved, change, message):
    document = json.loads(instances.render(shops.two_jobs(), "json")) | change
    with pytest.raises(ijsp.InputError, match=message):
        ijsp.read(saved(json.dumps(document)))


def test_limits(saved, tmp_path):
    with (tmp_path / "huge").open("wb") as file:
        file.truncate(files.MAX_BYTES + 1)
    tracemalloc.start()
    for path, message in [
        (tmp_path / "huge", "larger than the limit"),
        (saved("[" * 100_000, "deep"), "nested deeper than the limit of 32"),
        (saved('{"jobs": 1, "jobs": 2}', "twice"), "stands twice"),
        (saved("1000000000 1000000000\n", "claim"), "more than the limit"),
        (tmp_path / "absent", "cannot be read"),
        (tmp_path, "cannot be read"),
    ]:
        with pytest.raises(ijsp.InputError, match=message):
            ijsp.read(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20 * 2**20


@pytest.mark.parametrize("suffix", ["json", "csv", "txt"])
@pytest.mark.parametrize("due_dates", [None, [None, (2.5, 4)]])
def test_jobs_without_due_dates_are_saved_as_such(tmp_path, suffix, due_dates):
    shop, path = ijsp.Instance(shops.two_jobs().jobs, due_dates), tmp_path / f"shop.{suffix}"
    if suffix == "txt" and due_dates:
        with pytest.raises(ijsp.InputError, match="due dates for only some jobs"):
            ijsp.write(shop, path)
    else:
        ijsp.write(shop, path)
        assert ijsp.read(path) == shop


def test_a_table_without_due_dates_points_to_its_unused_columns(saved):
    assert ijsp.read(saved("job,machine,duration\n0,0,1\n")) == ijsp.Instance([[(0, 1)]])
    with pytest.warns(ijsp.Notice) as notices:
        ijsp.read(saved("job,machine,duration,Plazo\n0,0,1,2\n"))
    assert "no job is ever late; if one of 'Plazo' holds them" in str(notices[0].message)


@pytest.mark.parametrize("suffix", ["json", "csv", "txt"])
def test_likeliest_durations_are_saved(tmp_path, suffix):
    shop = ijsp.Instance([[(0, 2, 2.5, 10), (1, 3, 5)], [(1, 4), (0, 0, 1, 1)]], [5, (6, 8)])
    ijsp.write(shop, tmp_path / f"shop.{suffix}")
    assert ijsp.read(tmp_path / f"shop.{suffix}").likely_durations.tolist() == [2.5, 4, 4, 1]
    assert ijsp.read(tmp_path / f"shop.{suffix}") == shop
