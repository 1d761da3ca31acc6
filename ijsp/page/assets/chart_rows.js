// The rows of the chart. Heights and places are in pixels from its top.

const LANE_HEIGHT = 20;
const ROW_PADDING = 3;
const CREW_HEIGHT = 36;

/** The first lane that is free for each task, where tasks overlap as they do at a vendor. */
function lanesOf(tasks, timing) {
  const lanes = new Map();
  const freeFrom = [];
  for (const task of [...tasks].sort((a, b) => a[timing][0] - b[timing][0])) {
    const [start, end] = task[timing];
    if (start === end) {
      lanes.set(task, 0);
      continue;
    }
    const free = freeFrom.findIndex((time) => time <= start);
    const lane = free < 0 ? freeFrom.length : free;
    freeFrom[lane] = end;
    lanes.set(task, lane);
  }
  return { lanes, count: Math.max(freeFrom.length, 1) };
}

/** Periods that follow each other, each with the number of a crew's tasks that run in it. */
function headcounts(crew, timing) {
  const changes = new Map();
  for (const task of crew.tasks) {
    const [start, end] = task[timing];
    changes.set(start, (changes.get(start) ?? 0) + 1);
    changes.set(end, (changes.get(end) ?? 0) - 1);
  }
  const times = [...changes.keys()].filter((time) => changes.get(time)).sort((a, b) => a - b);
  let count = 0;
  return times.slice(0, -1).map((time, index) => {
    count += changes.get(time);
    return { period: [time, times[index + 1]], count };
  });
}

/** A row for each machine and each crew, and the middle of each task's bar. */
function chartRows(plan, timing) {
  const rows = { all: [], machines: [], crews: [], middles: new Map(), height: 0 };

  function add(list, row, height) {
    list.push({ ...row, top: rows.height, bottom: rows.height + height });
    rows.all.push(list.at(-1));
    rows.height += height;
  }

  function addMachine(machine) {
    const { lanes, count } = lanesOf(machine.tasks, timing);
    for (const [task, lane] of lanes) {
      rows.middles.set(task, rows.height + ROW_PADDING + (lane + 0.5) * LANE_HEIGHT);
    }
    const row = { resource: machine };
    add(rows.machines, row, count * LANE_HEIGHT + 2 * ROW_PADDING);
  }

  // A vendor's row can be tall, so it comes last.
  plan.machines.filter((machine) => !machine.isVendor).forEach(addMachine);
  for (const crew of plan.crews) {
    const row = { resource: crew, counts: headcounts(crew, timing) };
    add(rows.crews, row, CREW_HEIGHT);
  }
  plan.machines.filter((machine) => machine.isVendor).forEach(addMachine);
  return rows;
}

function rowLabels(rows) {
  return rows.all.map(({ resource, top, bottom }) =>
    element(
      "div",
      { style: `height: ${bottom - top}px` },
      named(resource.name),
      element("small", {}, kindOf(resource)),
    ),
  );
}
