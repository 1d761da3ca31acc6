"""A textbook dispatching rule, as a baseline that shares no code with the package."""

import heapq
import math


def apparent_tardiness_cost(instance, look_ahead=2.0, lead_time=1.5):
    """The sequence of non-delay dispatching on the midpoints, by Vepsalainen and Morton's rule."""
    routes = [[(m, (lower + upper) / 2) for m, lower, upper in job] for job in instance.jobs]
    due, weights = instance.due_dates.mean(axis=1).tolist(), instance.weights.tolist()
    left, done = [sum(p for _, p in route) for route in routes], [0] * len(routes)
    scale = look_ahead * instance.durations.mean()
    events = [(time, job, -1) for job, time in enumerate(instance.release_dates.tolist())]
    heapq.heapify(events)
    queues, busy, sequence = [[] for _ in range(instance.num_machines)], set(), []

    def priority(job):
        duration = routes[job][done[job]][1]
        slack = due[job] - now - duration - lead_time * (left[job] - duration)
        return math.log(weights[job] / duration) - max(slack, 0) / scale

    while events:
        now = events[0][0]
        while events and events[0][0] == now:
            _, job, machine = heapq.heappop(events)
            busy.discard(machine)
            if done[job] < len(routes[job]):
                queues[routes[job][done[job]][0]].append(job)
        for machine, queue in enumerate(queues):
            if queue and machine not in busy:
                queue.remove(job := max(queue, key=priority))
                duration = routes[job][done[job]][1]
                left[job] -= duration
                done[job] += 1
                busy.add(machine)
                sequence.append(job)
                heapq.heappush(events, (now + duration, job, machine))
    return sequence
