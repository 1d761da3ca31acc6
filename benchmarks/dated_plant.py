"""A plant with every feature, dates and shifts, as the tables of a planner."""

import datetime as dt
import random
from pathlib import Path

START = dt.datetime(2027, 1, 4, 8)
MACHINES, FAMILIES = 20, 8
MINUTES_BETWEEN_ORDERS = 55


def _date(minutes: float) -> str:
    return f"{START + dt.timedelta(minutes=int(minutes)):%Y-%m-%d %H:%M}"


def _span(minutes: int) -> str:
    return f"{minutes // 60}:{minutes % 60:02}"


def write(num_orders: int, folder: Path) -> list[object]:
    """Writes the tables, and returns the arguments with which `ijsp solve` reads them."""
    draw, release, busy = random.Random(1), 0.0, set()
    tasks = [
        "job,step,machine,duration_min,duration_max,family,wait,"
        "actual_start,actual_end,actual_machine"
    ]
    orders = ["job,due,weight,release"]
    for job in range(num_orders):
        if job > 20:
            release += draw.expovariate(1 / MINUTES_BETWEEN_ORDERS)
        family = draw.randrange(FAMILIES)
        for step, machine in enumerate(draw.sample(range(MACHINES), draw.randint(3, 10))):
            duration, names, actuals = draw.randint(10, 90), f"M{machine}", ",,"
            if draw.random() < 0.3:
                names += f"|M{(machine + 1) % MACHINES}"
            if step == 0 and job < 20 and machine > 3 and machine not in busy:
                busy.add(machine)  # half of these tasks are finished, and half are running
                actuals = f"{_date(0)},{_date(duration) if job % 2 else ''},M{machine}"
            times = f"{_span(duration)},{_span(duration + duration // 4)}"
            wait = _span(draw.choice([0, 0, 30]))
            tasks.append(f"O{job},{10 * step + 10},{names},{times},F{family},{wait},{actuals}")
        due = _date(release + draw.uniform(1500, 9000))
        orders.append(f"O{job},{due},{draw.choice([1, 2, 4])},{_date(release)}")

    machines = ["machine,count,hours", "M0,2,", "M1,3,", "M2,1,24/7", "M3,1,Sun-Thu 22:00-06:00"]
    setups = ["from,to,duration_min,duration_max"]
    for earlier in range(FAMILIES):
        for later in range(FAMILIES):
            if earlier != later:
                time = draw.randint(5, 20)
                setups.append(f"F{earlier},F{later},{time},{time + 3}")
    downtime = ["machine,start,end"]
    for _ in range(num_orders // 30):
        begin = draw.uniform(500, release)
        downtime.append(f"M{draw.randrange(MACHINES)},{_date(begin)},{_date(begin + 240)}")

    folder.mkdir(parents=True, exist_ok=True)
    (folder / "tasks.csv").write_text("\n".join(tasks) + "\n")
    arguments: list[object] = [folder / "tasks.csv"]
    further = {"jobs": orders, "machines": machines, "setups": setups, "downtime": downtime}
    for name, rows in further.items():
        (folder / f"{name}.csv").write_text("\n".join(rows) + "\n")
        arguments += f"--{name}", folder / f"{name}.csv"
    return [
        *arguments,
        *("--start", _date(0), "--unit", "min", "--now", _date(240)),
        *("--hours", "Mon-Fri 08:00-12:00,13:00-17:00"),
        *("--holidays", "2027-01-06,2027-12-24..2027-12-31"),
    ]
