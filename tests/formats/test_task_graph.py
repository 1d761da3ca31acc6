"""The layout of assembly shops."""

import random

import pytest

import ijsp

JOIN = "3 2 2\n0 2\n1 2\n1 0 3\n1 1 4\n1 0 2\n"


def test_two_components_and_their_assembly(root):
    shop = ijsp.read(root / "tests" / "samples" / "cases" / "assembly.txt")
    arcs = [((0, 0), (2, 0)), ((1, 0), (2, 0))]
    assert shop == ijsp.Instance([[(0, 3)], [(1, 4)], [(0, 2)]], precedences=arcs)
    assert ijsp.solve(shop, max_evaluations=200).cost == (6, 6)


def test_chains_become_jobs_whatever_the_numbers_of_their_tasks(saved):
    text = "# Number of jobs: 1\n# Number of machines: 2\n5 4 2\n4 0\n0 1\n0 3\n3 2\n"
    text += "1 0 10\n2 0 11 1 21\n1 1 12\n1 0 13\n1 1 14\n"
    jobs = [[{0: 11, 1: 21}], [(0, 13), (1, 12)], [(1, 14), (0, 10)]]
    expected = ijsp.Instance(jobs, precedences=[((2, 1), (0, 0)), ((2, 1), (1, 0))])
    assert ijsp.read(saved(text)) == expected == ijsp.read(saved(text), "assembly")


@pytest.mark.parametrize("seed", range(30))
def test_the_jobs_and_the_precedences_are_the_arcs_of_the_file(saved, seed):
    rng = random.Random(seed)
    tasks = rng.sample(range(8), 8)
    arcs = {(a, b) for i, a in enumerate(tasks) for b in tasks[i + 1 :] if rng.random() < seed / 90}
    lines = [f"8 {len(arcs)} 3", *(f"{a} {b}" for a, b in arcs)]
    lines += [f"1 {task % 3} {100 + task}" for task in range(8)]
    shop = ijsp.read(saved("\n".join(lines)))
    chains = [[int(duration) - 100 for _, duration, _ in job] for job in shop.jobs]
    within = {(chain[i - 1], chain[i]) for chain in chains for i in range(1, len(chain))}
    between = {(chains[a][i], chains[b][j]) for (a, i), (b, j) in shop.precedences or ()}
    assert within | between == arcs
    assert shop.machines.tolist() == [task % 3 for chain in chains for task in chain]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1 2\n", "1 3\n", "line 3: there is no task 3"),
        ("1 2\n", "2 0\n", "cycle through the tasks 0, 2, and then 0 again"),
        ("1 2\n", "1 1\n", "cycle through the tasks 1, and then 1 again"),
        ("3 2 2", "3 3 2", "line 4 has 3 values, but an arc takes two"),
        ("3 2 2", "3 1 2", "line 3 has 2 values, but a task takes"),
        ("1 1 4", "2 1 4", "line 5 has 3 values, but a task with 2 machines takes 5"),
        ("1 1 4", "1 5 4", "line 5: there is no machine 5"),
        ("1 1 4", "1 1 -4", "line 5, task 1: the duration -4 is negative"),
        ("1 0 2\n", "", "declares 3 tasks but holds only 2"),
        ("1 0 2\n", "1 0 2\n1 0 2\n", "line 7 holds more numbers"),
    ],
)
def test_faults_are_named_with_their_location(saved, old, new, message):
    with pytest.raises(ijsp.InputError, match=message):
        ijsp.read(saved(JOIN.replace(old, new)))
