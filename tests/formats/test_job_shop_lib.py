import json

import pytest

import ijsp

MATRICES = {"duration_matrix": [[3, 2], [4]], "machines_matrix": [[[0], [1]], [[1]]]}
DATES = {"release_dates_matrix": [[1, 0], [0]], "due_dates_matrix": [[None, 7], [5]]}
SHOP = ijsp.Instance([[(0, 3), (1, 2)], [(1, 4)]], [7, 5], release_dates=[1, 0])


def test_a_saved_schedule_holds_its_instance_too(saved):
    content = {"instance": MATRICES | DATES, "job_sequences": [[0], [1, 0]], "metadata": {}}
    path = saved(json.dumps(content))
    assert ijsp.read(path) == SHOP
    assert ijsp.read_schedule(path, SHOP).ends[:, 0].tolist() == [4, 6, 4]


def test_a_list_of_machines_is_a_choice(saved):
    path = saved(json.dumps(MATRICES | {"machines_matrix": [[[0, 1], [1]], [[1]]]}))
    assert ijsp.read(path) == ijsp.Instance([[{0: 3, 1: 3}, (1, 2)], [(1, 4)]])


def test_deadlines_serve_as_due_dates(saved):
    content = MATRICES | DATES | {"due_dates_matrix": None, "deadlines_matrix": [[7, 7], [5]]}
    with pytest.warns(ijsp.Notice, match="deadlines are not enforced"):
        assert ijsp.read(saved(json.dumps(content))) == SHOP


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            {"machines_matrix": [[[], [1]], [[1]]]},
            "job 0, task 0: the list of alternatives is empty",
        ),
        ({"machines_matrix": [[0], [1]]}, "differ in their shape"),
        ({"release_dates_matrix": [[0, 5], [0]]}, "job 0: .* first task"),
        ({"due_dates_matrix": [[3, 7], [5]]}, "job 0: .* last task"),
        ({"duration_matrix": [[3, "2"], [4]]}, "job 0, task 1"),
        ({"duration_matrix": 3}, "must be a list"),
    ],
)
def test_what_a_shop_cannot_hold_is_refused(saved, change, message):
    with pytest.raises(ijsp.InputError, match=message):
        ijsp.read(saved(json.dumps(MATRICES | DATES | change)))
