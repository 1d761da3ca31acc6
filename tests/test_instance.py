import copy
import pickle

import numpy as np
import pytest

import ijsp

import shops

NAN = float("nan")


def test_fields():
    shop = shops.two_jobs()
    assert (shop.num_jobs, shop.num_machines, shop.num_tasks) == (2, 2, 4)
    assert shop.jobs == (((0, 3, 5), (1, 2, 2)), ((1, 4, 6), (0, 1, 1)))
    assert shop.due_dates.tolist() == [[6, 8], [7, 7]]
    assert (shop.weights.tolist(), shop.release_dates.tolist()) == ([1, 1], [0, 0])
    assert repr(shop) == "Instance(2 jobs, 2 machines, 4 tasks)"


def test_arrays_and_intervals_are_accepted():
    plain = ijsp.Instance([[(0, 1, 2), (1, 3, 4)]], [(5, 6)])
    assert ijsp.Instance(np.array([[[0, 1, 2], [1, 3, 4]]]), np.array([[5.0, 6]])) == plain
    tasks = [(0, ijsp.Interval(1, 2)), (np.uint8(1), [3, 4])]
    assert ijsp.Instance([tasks], [ijsp.Interval(5, 6)]) == plain


@pytest.mark.parametrize(
    "clone", [lambda x: x, copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))]
)
def test_instances_are_immutable_even_after_pickling(clone):
    shop = shops.random_shop(1)
    ijsp.Schedule(shop, shop.task_jobs)  # fills the caches, which hold native objects
    other = clone(shop)
    assert other == shop
    assert hash(other) == hash(shop)
    with pytest.raises(AttributeError):
        other.name = "x"
    with pytest.raises(ValueError, match="read-only"):
        other.durations[0, 0] = 1


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"jobs": [[(0, 1)], [(0, 1), (1, 5, 3)]]},
            r"job 1, task 1: .*\[5, 3\] has its lower bound above",
        ),
        ({"jobs": [[(0, -1)], [(0, 1)]]}, "job 0, task 0: the duration -1 is negative"),
        ({"jobs": [[(0, 1)], [(0, NAN)]]}, "job 1, task 0: .* not a finite number"),
        ({"jobs": [[(0, 1)], [(0, 10**400)]]}, "job 1, task 0: .* not a finite number"),
        ({"jobs": [[(0, 1)], [(0, 1e40)]]}, "beyond the limit"),
        ({"jobs": [[(0, 1)], [(0.5, 1)]]}, "job 1, task 0: the machine"),
        ({"jobs": [[(-1, 1)], [(0, 1)]]}, "job 0, task 0: the machine"),
        ({"jobs": [[(10**12, 1)], [(0, 1)]]}, "job 0, task 0: the machine"),
        ({"jobs": [[(0, "3")], [(0, 1)]]}, "job 0, task 0: a task is"),
        ({"jobs": [[(0, True)], [(0, 1)]]}, "job 0, task 0: a task is"),
        ({"jobs": [[(0, 1, 2, 3, 4)], [(0, 1)]]}, "job 0, task 0: a task is"),
        ({"jobs": [[(0, 1)], []]}, "job 1 has no tasks"),
        ({"jobs": [], "due_dates": []}, "at least one job"),
        ({"jobs": None}, "jobs must be a list"),
        ({"due_dates": [1]}, "1 entries for 2 jobs"),
        ({"due_dates": [1, (3, 2)]}, "job 1: the due date"),
        ({"due_dates": [1, "soon"]}, "job 1: a due date is"),
        ({"weights": [1, -2]}, "job 1: the weight -2 is negative"),
        ({"release_dates": [NAN, 0]}, "job 0: the release date"),
        ({"job_names": ["a", "a"]}, "2 jobs have the name 'a'"),
        ({"job_names": ["a", "\x1b[0m"]}, "control character"),
        ({"machine_names": []}, "0 entries for 1 machines"),
    ],
)
def test_errors_name_the_location(changes, message):
    with pytest.raises(ijsp.InputError, match=message):
        ijsp.Instance(**({"jobs": [[(0, 1)], [(0, 1)]], "due_dates": [1, 1]} | changes))


def test_crisp_takes_midpoints():
    crisp = ijsp.Instance([[(0, 0.1, 0.2)]], [(-3, 4)]).crisp()
    assert (crisp.durations.tolist(), crisp.due_dates.tolist()) == ([[0.15, 0.15]], [[0.5, 0.5]])


def test_widening_keeps_midpoints_and_stops_at_zero():
    wide = ijsp.Instance([[(0, 8, 12), (0, 1, 19), (0, 5)]], [(-10, 10)]).widened(0.4, 0.1)
    assert wide.durations.tolist() == [[7.2, 12.8], [0, 20], [5, 5]]
    assert wide.due_dates.tolist() == [[-11, 11]]


def test_due_factors_round_down_exactly():
    assert int(1.4 * 365) == 510
    assert ijsp.Instance([[(0, 365)]], [0]).with_due_factor(1.4, 1.7).due_dates.tolist() == [
        [511, 620]
    ]
    in_hours = ijsp.Instance([[(0, 0.25), (0, 0.1)]], [0], release_dates=[2])
    assert in_hours.with_due_factor(1.5).due_dates.tolist() == [[2.52, 2.52]]


def test_spread():
    assert ijsp.Instance([[(0, 7)]], [0]).with_spread(0.1).durations.tolist() == [[6.3, 7.7]]
    with pytest.raises(ijsp.InputError, match="intervals already"):
        shops.two_jobs().with_spread(0.1)
