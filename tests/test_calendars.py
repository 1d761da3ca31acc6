"""Weekly hours with exceptions, against the same closed periods written out one by one."""

import ctypes
import datetime as dt
import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import ijsp
from ijsp._native import calendar_tables
from ijsp._native.compiled import compiled
from ijsp._reporting.spans import setups
from ijsp.solver.exact.cp_sat.constraint_model import size
from ijsp.solver.exact.whole_shop import MAX_PAIRS, WholeShop

import oracle
import shops

MONDAY = {"start": "2027-01-04 08:00", "unit": "h"}
FLAGS = "--start", MONDAY["start"], "--unit", "h", "--hours", "Mon-Fri 8-17"
CASES = Path(__file__).parent / "samples" / "cases"
#: Whether each text has a machine open in an hour of a day, with Monday as day 0.
HOURS = {
    "Mon-Fri 8-12,13-17": lambda day, hour: day < 5 and 8 <= hour < 17 and hour != 12,
    "Sun-Thu 22-6": lambda day, hour: (hour >= 22 and day not in (4, 5)) or (hour < 6 and day < 5),
    "Sat 9-16": lambda day, hour: day == 5 and 9 <= hour < 16,
    "Mon-Sat 0-24": lambda day, hour: day < 6,
    "24/7": lambda day, hour: True,
}
WRITTEN_WEEKS = 70


@pytest.fixture(params=[0, 2, 520], ids="{} weeks listed".format)
def listed_weeks(request, monkeypatch):
    """With few listed weeks, the kernels go by the weekly pattern for most times."""
    monkeypatch.setattr(calendar_tables, "_MOST_LISTED_WEEKS", request.param)


def twins(seed, make=shops.real_shop, *size):
    """A shop with hours, holidays and overtime, and the same with each closed hour as downtime."""
    rng, base = np.random.default_rng(seed), shops.with_first_setups(make(seed, *size), seed)
    jobs = base.jobs
    if seed % 3:  # without empty tasks, the decoder works by the machines' own clocks
        jobs = [[{m: np.add(d, 1) for m, d in shops.choices(t)} for t in job] for job in jobs]
    start = dt.datetime(2027, 1, 4) + dt.timedelta(hours=int(rng.integers(168)))
    hours = dict(enumerate(rng.choice(list(HOURS), base.num_machines).tolist()))
    holidays = [start.date() + dt.timedelta(days=int(day)) for day in rng.integers(-2, 30, 3)]
    stated = {m: (9 * np.array(periods)).tolist() for m, periods in (base.downtime or {}).items()}
    # Overtime also lies before the start, on holidays, and far past the work.
    overtime = {machine: [] for machine in hours}
    for machine in hours if seed % 2 == 0 or seed % 7 == 0 else ():
        begins = rng.integers(-24, rng.choice([200, 2000]), rng.integers(5)).tolist()
        overtime[machine] = [(begin, begin + int(rng.integers(1, 60))) for begin in begins]
    moments = {t: start + dt.timedelta(hours=t) for t in range(-24, 168 * WRITTEN_WEEKS)}
    written = {}
    for machine, text in hours.items():
        is_closed = [
            (not HOURS[text](when.weekday(), when.hour) or when.date() in holidays)
            and not any(begin <= t < end for begin, end in overtime[machine])
            for t, when in moments.items()
        ]
        edges = np.flatnonzero(np.diff(is_closed, prepend=False, append=False)) - 24
        written[machine] = edges.reshape(-1, 2).tolist() + stated.get(machine, [])
    parts = jobs, 20 * base.due_dates, base.weights, 70 * base.release_dates
    more = {n: getattr(base, n) for n in ("machine_names", "families", "setup_times", "waits")}
    clock = {"start": start, "unit": "h", "hours": hours, "holidays": holidays}
    clock["overtime"] = {m: [(moments[a], moments[b]) for a, b in overtime[m]] for m in hours}
    return (
        ijsp.Instance(*parts, **more, **clock, downtime=stated),
        ijsp.Instance(*parts, **more, downtime=written),
    )


@pytest.mark.parametrize("seed", range(32))
def test_the_decoders_and_the_chart_equal_the_oracle(listed_weeks, seed):
    shop, written = twins(seed, shops.real_shop, 2 + seed % 5, 1 + seed % 3)
    if seed % 4 == 1:
        shop, written = shops.under_way(shop, seed), shops.under_way(written, seed)
    for decoder in "insertion", "append":
        for row in shops.sequences(shop, 3):
            schedule = ijsp.Evaluator(shop, decoder).decode(row)
            times = oracle.task_times(written, row, decoder == "insertion")
            np.testing.assert_array_equal((schedule.starts, schedule.ends), times)
            schedule.check()
    assert schedule.makespan.upper <= compiled(shop).ticks.time_unit.value(compiled(shop).horizon)
    twin = ijsp.Schedule(written, schedule.sequence, machines=schedule.machines)
    np.testing.assert_array_equal(setups(schedule)[1], setups(twin)[1])


@pytest.mark.parametrize("seed", range(8, 16))
def test_simulation_equals_that_of_the_written_periods_bit_for_bit(listed_weeks, path, seed):
    plans = [ijsp.Schedule(each, each.task_jobs) for each in twins(seed, shops.real_shop, 5, 3)]
    np.testing.assert_array_equal(*(ijsp.simulate(plan, 100, seed).costs for plan in plans))


@pytest.mark.parametrize("seed", [0, 3, 6, 9, 12, 21, 27])
def test_auto_and_exact_equal_brute_force(poor_start, monkeypatch, seed):
    monkeypatch.setattr(calendar_tables, "_MOST_LISTED_WEEKS", 1)
    (shop, written), criterion = twins(seed + 1, shops.tiny_real_shop), ijsp.CRITERIA[seed % 5]
    best = oracle.best_key(written, "mp", criterion)
    for method in "auto", "exact":
        result = ijsp.solve(shop, method, threads=1, criterion=criterion)
        assert (2 * result.cost.midpoint,) == best, method


@pytest.mark.parametrize("unit", ["h", "d"])
def test_work_fills_its_shifts_even_if_no_tick_fits_all_times(unit):
    hour = {"h": 1, "d": 1 / 24}[unit]
    shift = (8 + 5 / 60) * hour
    jobs = [[(0, shift)] * 40, [(1, np.pi)]]
    outage = {0: [("2027-02-02 07:20", "2027-02-02 15:25")]}  # exactly one shift
    clock = MONDAY | {"start": "2027-01-04 07:00", "unit": unit, "hours": "Mon-Fri 07:20-15:25"}
    shop = ijsp.Instance(jobs, **clock, downtime=outage)
    plan = ijsp.Schedule(shop, shop.task_jobs)
    days = np.busday_offset("2027-01-04", np.arange(40), holidays=["2027-02-02"])
    assert (shop.dates(plan.starts[:40, 0]) == days + np.timedelta64(7 * 60 + 20, "m")).all()
    assert (shop.dates(plan.ends[:40, 0]) == days + np.timedelta64(15 * 60 + 25, "m")).all()
    plan.check()


@pytest.fixture(scope="module")
def clocks(tmp_path_factory):
    if sys.platform == "win32" or shutil.which("cc") is None:
        pytest.skip("needs a C compiler")
    library, tests = tmp_path_factory.mktemp("clocks") / "clocks.so", Path(__file__).parent
    flags = "-O1", "-ffp-contract=off", "-shared", "-fPIC", f"-I{tests.parent / 'ext' / 'simd'}"
    subprocess.run(["cc", *flags, tests / "clocks.c", "-o", library], check=True)
    return ctypes.CDLL(library)


@pytest.mark.parametrize("hours", [None, "Mon-Fri 8-12,13-17", "Sun-Thu 22-6"])
def test_the_conversions_are_monotone_for_any_time(clocks, listed_weeks, hours):
    downtime = {0: [(0, 3), (200, 900), (10**7, 10**7 + 999)]}
    shop = ijsp.Instance([[(0, 101)]], **MONDAY, hours=hours, downtime=downtime)
    tables = compiled(shop).ticks.features, shop.machines, 1e9
    listings, weeks, _ = calendar_tables.calendar_tables(*tables)
    indices = [index for listing in listings for index in (listing.real, listing.own)]
    for position, (periods, buckets, scale, shortcuts) in enumerate(indices):
        arrays = periods.ctypes, buckets.ctypes
        clocks.set_index(position, *arrays, ctypes.c_double(scale), len(buckets), shortcuts.ctypes)
    if weeks:
        clocks.set_weeks(np.array(weeks[0][:2]).ctypes, *weeks[0][2:])

    powers = 2.0 ** np.array([*range(70), 100, 1023])
    neighbours = powers[:, None] + np.spacing(powers)[:, None] * np.arange(-300, 300)
    whole = np.concatenate([np.arange(3000), 10**7 + np.arange(-500, 1500)]).astype(float)
    times = np.concatenate([whole, whole / 7, neighbours.ravel(), [sys.float_info.max, np.inf]])
    times = np.random.default_rng(0).permutation(np.append(times, -times))
    rows = np.empty((3, len(times)))
    clocks.convert(len(times), times.ctypes, rows.ctypes)
    in_order = rows[:, np.argsort(times)]
    assert (in_order[:, 1:] >= in_order[:, :-1]).all()  # which no NaN is
    assert in_order[:, [0, -1]].tolist() == [[-np.inf, np.inf]] * 3


def test_machines_share_a_calendar_whose_size_does_not_grow_with_its_dates():
    def listed_periods(year):
        shop = ijsp.Instance(
            [[(machine, 5) for machine in range(50)]],
            release_dates=[f"{year}-01-04"],
            holidays=f"{year}-01-06",
            hours={"*": "Mon-Fri 8-17", 7: "Sun-Thu 22-6"},
            **MONDAY,
        )
        kernels = compiled(shop)
        tables = calendar_tables.calendar_tables(
            kernels.ticks.features, kernels.numbered, kernels.horizon
        )
        assert len(tables.weeks) == 2
        assert len(pickle.dumps(shop)) < 10_000
        return sum(len(listing.real.periods) for listing in tables.listings)

    assert listed_periods(2100) == listed_periods(9000) < 6000


@pytest.mark.slow
def test_a_plant_of_15000_orders_with_a_night_machine():
    """No hour is common to all machines, so the bound on a plan's end lies centuries away."""
    jobs = [[(machine % 20, 60) for machine in range(job, job + 6)] for job in range(15_000)]
    hours = {"*": "Mon-Fri 8-12,13-17", 3: "Sun-Thu 22-6"}
    shop = ijsp.Instance(jobs, start=MONDAY["start"], unit="min", hours=hours)
    ijsp.Evaluator(shop).decode(shop.task_jobs).check()
    whole = WholeShop.of(shop, [compiled(shop).ticks.criterion])
    assert (size(whole) > MAX_PAIRS, whole.features.closed_periods) == (True, None)


def test_a_machine_that_is_closed_for_ever_is_refused_by_its_row(cli):
    downtime = "--downtime", CASES / "closed_for_ever.csv"
    code, _, errors = cli("solve", CASES / "two_tasks.csv", *downtime, *FLAGS)
    assert code == 2
    assert (
        "closed_for_ever.csv: line 2: machine S is closed for ever from 2027-01-04 09:00" in errors
    )


@pytest.mark.parametrize("hours", [None, "Mon-Fri 8-17"])
@pytest.mark.parametrize(
    ("jobs", "outcome"),
    [
        ([[(0, 4)]], 4),
        ([[{0: 5, 1: 6}]], 6),
        ([[(0, 3, 5)]], "task 0 of job 0 cannot be finished"),
        ([[(1, 3), (0, 2)]], "task 1 of job 0 cannot be finished"),
        ([[(0, 3)], [(0, 3)]], "its 2 tasks cannot be finished"),
    ],
)
def test_a_machine_may_close_for_ever_if_its_work_can_be_done(hours, jobs, outcome):
    options = MONDAY | {"hours": hours, "downtime": {0: [("2027-01-04 12:00", "9999-12-31")]}}
    if isinstance(outcome, str):
        with pytest.raises(ijsp.InputError, match=outcome):
            ijsp.Instance(jobs, **options)
    else:
        assert ijsp.solve(ijsp.Instance(jobs, **options)).cost == (outcome, outcome)


def test_times_in_the_wrong_unit_are_refused():
    with pytest.raises(ijsp.InputError, match="could take .* weeks.* in the unit h"):
        ijsp.Instance([[(0, 1e12)]], **MONDAY, hours="Mon-Fri 8-17")


def test_a_far_release_gets_a_notice_a_plan_and_a_chart(cli):
    code, output, errors = cli("solve", CASES / "far_release.csv", *FLAGS, "--gantt", "plan.png")
    assert (code, Path("plan.png").exists()) == (0, True)
    assert "job A is released on 2207-01-04 00:00, after 180 years" in errors
    assert "all done   2207-01-05 10:00" in output  # the 4th is a Sunday


@pytest.mark.filterwarnings("ignore:.* which is after its due date")
def test_the_exact_model_has_only_the_periods_in_which_work_can_run():
    with pytest.warns(ijsp.Notice, match="after 180 years"):
        shop = ijsp.read(CASES / "far_release.csv", **MONDAY, hours="Mon-Fri 8-17")
    assert size(WholeShop.of(shop, [compiled(shop).ticks.criterion])) < 100
    assert ijsp.solve(shop, "exact").status == "optimal"


@pytest.mark.filterwarnings("ignore::ijsp.Notice")
def test_six_tasks_under_hours_are_proven():
    shop = ijsp.read(CASES / "six_tasks.csv", **MONDAY, hours="Mon-Fri 8-17")
    best = min(ijsp.Schedule(shop, row).makespan.midpoint for row in oracle.all_schedules(shop))
    result = ijsp.solve(shop, "exact")
    assert (result.status, result.cost.midpoint) == ("optimal", best)
