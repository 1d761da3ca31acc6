"""What the tests of frozen tasks, steady plans and promises share."""

import numpy as np

import ijsp

import oracle
import shops


def tiny(seed):
    """A plain shop, a real one or a whole one. Every other one has work in progress."""
    shop = [shops.tiny_shop, shops.tiny_real_shop, shops.tiny_whole_shop][seed % 3](seed)
    return shops.under_way(shop, seed) if seed % 2 else shop


def random_plan(shop, seed):
    return ijsp.Schedule(shop, shops.sequences(shop, 1, seed)[0])


def plans_of(shop):
    return [ijsp.Schedule(shop, row, machines=own) for row, own in oracle.all_plans(shop)]


def waiting_tasks(plan):
    """Those that have not begun, in their order of placing."""
    actuals = plan.instance._features.actuals
    return [task for task in plan._tasks() if actuals is None or np.isnan(actuals[task, 0])]


def frozen_in(plan, span):
    is_frozen = plan.starts[:, 0] < (plan.instance.now or 0) + span
    return is_frozen & np.isin(np.arange(len(is_frozen)), waiting_tasks(plan))


def queues(plan):
    """The waiting tasks of each machine but the vendors, and of each crew."""
    shop, found = plan.instance, {}
    crews = shop.task_crews and [crew for job in shop.task_crews for crew in job]
    for task in waiting_tasks(plan):
        machine = int(plan.machines[task])
        if machine not in (shop.vendors or ()):
            found.setdefault(machine, []).append(task)
        crew = crews and crews[task]
        if crew := crew.get(machine) if isinstance(crew, dict) else crew:
            found.setdefault(crew, []).append(task)
    return found


def keeps_frozen(plan, old, is_frozen):
    if (plan.machines != old.machines)[is_frozen].any():
        return False
    now = queues(plan)
    frozen = {key: [t for t in tasks if is_frozen[t]] for key, tasks in queues(old).items()}
    return all(now.get(key, [])[: len(tasks)] == tasks for key, tasks in frozen.items())
