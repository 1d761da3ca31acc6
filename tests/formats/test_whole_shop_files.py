"""Shops with precedences, crews, vendors and carried columns, in files and in study folders."""

import json

import pytest

import ijsp
from ijsp.study.folder import digest

JOBS = [[{0: (2, 3), 1: 4}, (2, 5)], [(0, 1, 2), (2, 5, 6)], [(1, 3), (0, 1)]]
FEATURES = {
    "precedences": [((0, 1), (2, 0)), ((1, 1), (2, 0))],
    "crews": {"Fitters": 1, "Turners": 2},
    "task_crews": [[{0: "Turners"}, None], ["Turners", None], "Fitters"],
    "vendors": [2],
}


def gearbox(**changes):
    names = {"job_names": ["Shaft", "Case", "Gearbox"], "machine_names": ["Lathe", "Bench", "Zinc"]}
    return ijsp.Instance(JOBS, [9, None, 14], name="gearbox", **names, **FEATURES | changes)


def carrying(shop):
    return shop._replace(
        job_columns=(("Customer", ("Acme", "", 'a "b"')),),
        task_columns=(("Description", ("Turn", "Plate", "", "Plate", "Fit", "Test")),),
    )


def test_the_sample_of_version_3(root, tmp_path):
    sample, shop = root / "tests" / "samples" / "instance-v3-whole-shop.json", carrying(gearbox())
    ijsp.write(shop, tmp_path / "shop.json")
    assert (tmp_path / "shop.json").read_text() == sample.read_text()
    stored = ijsp.read(sample)
    assert stored == shop
    assert (stored._job_columns, stored._task_columns) == (shop._job_columns, shop._task_columns)


@pytest.mark.parametrize(
    "keys", [["precedences"], ["crews"], ["crews", "task_crews"], ["vendors"]], ids="+".join
)
def test_each_feature_alone_needs_json_of_version_3(tmp_path, keys):
    jobs = [[(0, 2), (1, 3), (2, 1)]] * 3
    features = FEATURES | {"task_crews": [None, "Fitters", [None, "Turners", "Fitters"]]}
    shop = ijsp.Instance(jobs, **{key: features[key] for key in keys})
    ijsp.write(shop, file := tmp_path / "shop.json")
    assert (json.loads(file.read_text())["version"], ijsp.read(file)) == (3, shop)
    for name in "shop.csv", "shop.txt":
        with pytest.raises(ijsp.InputError, match=f"cannot hold {keys[0]}; write JSON"):
            ijsp.write(shop, tmp_path / name)
        assert not (tmp_path / name).exists()


def test_work_in_progress_comes_back_with_them(tmp_path):
    shop = gearbox().in_progress(3, {(0, 0): (0, 0, 2), (0, 1): (2, 2, None), (1, 0): (0, 2, None)})
    ijsp.write(shop, tmp_path / "shop.json")
    assert ijsp.read(tmp_path / "shop.json") == shop


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"later": ["Gearbox", 0]', '"later": ["Gear", 0]', r"precedences\[0\].*no such task"),
        ('"later": ["Gearbox", 0]', '"later": ["Shaft", 0]', "cycle"),
        ('"later"', '"after"', "unknown key 'after'"),
        ('"crews": "Fitters"', '"crews": "Fitter"', "job 2, task 0: there is no crew 'Fitter'"),
        ('[["Turners", null], null]', '[["Turners"], null]', "1 crews for 2 machines"),
        ('[["Turners", null], null]', "[[[1], null], null]", "there is no crew"),
        ('"Fitters": 1', '"Fitters": 0', "size of a crew"),
        ('"vendors": [2]', '"vendors": [3]', "there is no machine 3"),
        ('{"Customer": "Acme"}', '{"Customer": 3}', "job 0: the column 'Customer' must be text"),
        ('{"Customer": "Acme"}', "[]", "must be a JSON object"),
        ('["Turn", "Plate"]', '["Turn"]', "has 1 entries for 2 tasks"),
    ],
)
def test_faults_are_named(root, saved, old, new, message):
    text = (root / "tests" / "samples" / "instance-v3-whole-shop.json").read_text()
    assert old in text
    with pytest.raises(ijsp.InputError, match=message):
        ijsp.read(saved(text.replace(old, new, 1)))


def test_a_study_tells_such_shops_apart():
    changes = [
        {},
        {"precedences": None},
        {"precedences": [((0, 1), (2, 1)), ((1, 1), (2, 0))]},
        {"crews": {"Fitters": 2, "Turners": 2}},
        {"task_crews": [None, None, "Fitters"]},
        {"task_crews": [None, None, "Turners"]},
        {"vendors": None},
        {"vendors": [1]},
    ]
    assert len({digest(gearbox(**change)) for change in changes}) == len(changes)
    assert digest(carrying(gearbox())) == digest(gearbox())
