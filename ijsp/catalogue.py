"""Bundled and random instances."""

from collections.abc import Callable
from difflib import get_close_matches
from functools import cache
from pathlib import Path

import numpy as np

from ijsp._model import arguments, plants, random_features, random_whole_shop, rules
from ijsp._model.choices import WIDTHS, WidthsName
from ijsp._model.instance_data import InstanceData, check_size
from ijsp._model.types import Floats, Integers
from ijsp._native import seeds
from ijsp._native.operators import shuffled, uniforms
from ijsp.errors import InputError
from ijsp.instance import Instance

DEFAULT_DUE_FACTOR = 1.4, 1.7
#: Of random widths; the suite's pattern reaches as far.
_DEFAULT_SPREAD = 0.15
_SUITE_DUE_FACTORS = {
    "i-abz5": (1.4, 1.7),
    "i-ft10": (1.4, 1.7),
    "i-orb01": (1.4, 1.7),
    "i-orb03": (1.4, 1.7),
    "i-la21": (1.5, 1.8),
    "i-la22": (1.5, 1.8),
    "i-la24": (1.5, 1.8),
    "i-la36": (1.4, 1.7),
    "i-ta21": (1.4, 1.7),
    "i-la31": (2.0, 2.5),
    "i-ta41": (1.5, 1.8),
    "i-ta51": (2.0, 2.5),
    "i-ta71": (3.0, 4.0),
}
#: The benchmark suite. Its first seven instances have the sizes of the paper's.
SUITE = tuple(_SUITE_DUE_FACTORS)


@cache
def _classics() -> dict[str, tuple[Integers, Integers]]:
    """Machines and durations by name, as jobs × machines matrices."""
    with np.load(Path(__file__).with_name("data") / "classic.npz") as packed:
        names, shapes = packed["names"].tolist(), packed["shapes"]
        cuts = np.cumsum(shapes.prod(axis=1))[:-1]
        machines, durations = (np.split(packed[key], cuts) for key in ("machines", "durations"))
    return {
        name: (machines[i].reshape(shapes[i]), durations[i].reshape(shapes[i]))
        for i, name in enumerate(names)
    }


def classic_names() -> tuple[str, ...]:
    """The names of the 162 classic instances. `load` also takes each with ``i-`` in front."""
    return tuple(_classics())


def is_bundled(name: str) -> bool:
    return name.lower().removeprefix("i-") in _classics()


def check_bundled(name: str) -> None:
    if not is_bundled(name):
        close = get_close_matches(name.lower(), [*SUITE, *_classics()])
        hint = f"did you mean {' or '.join(close)}?" if close else f"try {', '.join(SUITE[:3])}"
        raise InputError(f"there is no bundled instance {arguments.shown(name)}; {hint}")


def load(
    name: str,
    *,
    due_factor: rules.DueFactor | None = None,
    spread: rules.Spread | None = None,
    weighted: bool = False,
) -> Instance:
    """A bundled instance.

    Parameters
    ----------
    name
        A classic instance such as ``"la16"``, which has crisp durations, or ``"i-la16"``, whose
        durations are intervals of up to ±15% by the suite's fixed pattern.
    due_factor
        Due dates as multiples of each job's total duration: one number, or (early, late). The
        default is the suite's own for its 13 instances, and otherwise (1.4, 1.7).
    spread
        Widens the crisp durations of a classic instance both ways by this share; 0.1 gives ±10%. A
        pair gives the shares below and above, as in `Instance.with_spread`. A name with ``i-``
        takes no spread.
    weighted
        Whether the first fifth of the jobs weigh 4, the last fifth 1, and the others 2.

    Examples
    --------
    >>> ijsp.load("i-ft10")
    Instance('i-ft10', 10 jobs, 10 machines, 100 tasks)
    """
    name = arguments.instance_of("name", name, str).lower()
    check_bundled(name)
    if due_factor is None:
        due_factor = _SUITE_DUE_FACTORS.get(name, DEFAULT_DUE_FACTOR)
    machines, durations = _classics()[name.removeprefix("i-")]
    data = _of_matrices(name, machines, durations, name.startswith("i-"), weighted)
    instance = _with_due_dates(data, due_factor)
    return instance if spread is None else instance.with_spread(spread)


def generate(
    num_jobs: int,
    num_machines: int,
    *,
    seed: int = 0,
    due_factor: rules.DueFactor = DEFAULT_DUE_FACTOR,
    spread: rules.Spread | None = None,
    widths: WidthsName | None = None,
    weighted: bool = False,
    load: float | None = None,
    stages: int | None = None,
    alternatives: int = 1,
    families: int = 0,
    setup_range: tuple[int, int] | None = None,
    wait: int = 0,
    downtime: float = 0,
    assemblies: float = 0,
    crews: float | None = None,
) -> Instance:
    """A random instance, by default one in which each job visits each machine once.

    The routes are random, and the durations are uniform whole numbers from 1 to 99. The durations
    become intervals by the suite's pattern, which is the same for every seed, or by `spread` or
    `widths` if one of the two is given. See docs/method.md#random-instances.

    Parameters
    ----------
    num_jobs
        The number of jobs.
    num_machines
        The number of machines.
    seed
        The seed of all random numbers. The same arguments always give the same instance.
    due_factor
        Due dates as multiples of each job's total duration: one number, or (early, late). The
        default is (1.4, 1.7).
    spread
        Widens each duration both ways by this share; 0.1 gives ±10%, and 0 a crisp shop.
        Without `widths`, a pair gives the shares below and above, as in `Instance.with_spread`.
    widths
        Draws for each task a share from 0 to `spread`, which is then 0.15 by default. With w that
        share of the duration p, rounded, ``"random"`` gives [p − w, p + w] and ``"one_sided"``
        gives [p, p + w]. All else is as in the crisp shop of the same seed.
    weighted
        Whether the first fifth of the jobs weigh 4, the last fifth 1, and the others 2.
    load
        Makes a plant instead, whose orders arrive at random and keep the bottleneck, a machine or a
        crew, busy for this share of the time. An order visits 3 to 10 machines for 10 to 90 each,
        and is due after a random multiple of its work from the range `due_factor`, give or take an
        eighth of it. Set-ups, downtime and slower alternatives come on top of that load.
    stages
        Makes a flow line instead, on which every job passes through so many stages in the same
        order. The machines are divided evenly among the stages, and those of one stage are
        identical. So `num_machines` stages give a flow shop, and 1 gives parallel machines.
    alternatives
        A task gets from 1 to this many machines, and takes up to half as long again on the further
        machines as on its first.
    families
        The number of families among which the jobs are divided. A change of family takes a set-up.
    setup_range
        The shortest and the longest set-up, as whole numbers; (5, 30) by default.
    wait
        The longest wait between two tasks of a job. The shortest is 0.
    downtime
        The share of the time for which each machine is closed, in one period of every 480 units.
    assemblies
        The share of the jobs, up to a third, that are assemblies. Each follows 2 to 4 components,
        which count among the `num_jobs` and are released with it. Its due date allows for them.
    crews
        The crews' members per machine, up to 1. The machines form teams of about five, and a task
        holds a member of its machine's team.

    Examples
    --------
    >>> ijsp.generate(30, 10, seed=1)
    Instance('random-30x10-1', 30 jobs, 10 machines, 300 tasks)
    """
    num_jobs = arguments.whole("num_jobs", num_jobs, 1)
    num_machines = arguments.whole("num_machines", num_machines, 1)
    stream = seeds.stream("generate", arguments.seed(seed))
    wanted = random_features.Wanted(
        alternatives, families, setup_range, wait, downtime, stages, assemblies, crews
    ).checked(num_machines)
    if widths is not None:
        arguments.choice("widths", widths, WIDTHS)
    stages, with_intervals = wanted.stages, spread is None and widths is None
    size_and_seed = f"{num_jobs}x{num_machines}-{seed}"

    def draw(count: int) -> Floats:
        return uniforms(count, next(stream))

    def finished(shop: Instance) -> Instance:
        if wanted.assemblies:
            data = random_whole_shop.with_assemblies(shop._data, wanted.assemblies, draw)
            shop = Instance._from_data(data)
        return _widened(shop, spread, widths, draw)

    if load is not None:
        load, factors = arguments.real("load", load, 1e-3, 1e3), rules.due_factors(due_factor)
        capacity = wanted.capacity(num_machines)
        data = plants.random_plant(
            num_jobs, num_machines, stages, capacity, load, factors, with_intervals, weighted, draw
        )
        data = random_features.added(data, num_machines, wanted, with_intervals, draw)
        return finished(Instance._from_data(data._replace(name=f"plant-{size_and_seed}")))
    check_size(num_jobs * num_machines)
    if stages is None:
        name = f"random-{size_and_seed}"
        routes = shuffled(np.arange(num_machines, dtype=np.int32), num_jobs, next(stream))
    else:
        name = f"line-{size_and_seed}"
        routes = np.tile(np.arange(stages, dtype=np.int32), (num_jobs, 1))
    durations = 1 + (99 * draw(routes.size)).astype(np.int64).reshape(routes.shape)
    data = _of_matrices(name, routes, durations, with_intervals, weighted)
    data = random_features.added(data, num_machines, wanted, with_intervals, draw)
    return finished(_with_due_dates(data, due_factor))


def _of_matrices(
    name: str, machines: Integers, crisp: Integers, pattern: bool, weighted: bool
) -> InstanceData:
    """From two jobs × machines matrices."""
    num_jobs, length = machines.shape
    return InstanceData(
        job_lengths=np.full(num_jobs, length),
        machines=machines.ravel().astype(np.int32),
        durations=rules.suite_durations(crisp) if pattern else crisp.reshape(-1, 1) * np.ones(2),
        due_dates=np.zeros((num_jobs, 2)),
        weights=rules.standard_weights(num_jobs) if weighted else None,
        name=name,
    )


def _with_due_dates(data: InstanceData, due_factor: rules.DueFactor) -> Instance:
    return Instance._from_data(data).with_due_factor(*rules.due_factors(due_factor))


def _widened(
    shop: Instance,
    spread: rules.Spread | None,
    widths: WidthsName | None,
    draw: Callable[[int], Floats],
) -> Instance:
    """Applies these arguments of `generate`. `draw` gives so many random numbers from 0 to 1."""
    if widths is None:
        return shop if spread is None else shop.with_spread(spread)
    widest = _DEFAULT_SPREAD if spread is None else arguments.real("spread", spread, 0, 1)
    # A task has one share on all its machines, so that the machines of a stage stay identical.
    shares = shop._features.per_mode(widest * draw(shop.num_tasks))
    crisp = shop._modes.durations[:, 0]
    return shop._replace(durations=rules.random_widths(crisp, shares, widths == "one_sided"))
