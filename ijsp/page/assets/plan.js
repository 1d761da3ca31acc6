// A plan as linked objects, made of the columns that content.py writes.

/** The states of an order or a task, with a strong colour for marks and a pale one for bars. */
const STATES = {
  late: { title: "probably late", strong: "#c2410c", pale: "#f6ad8d" },
  atRisk: { title: "may be late", strong: "#d99a00", pale: "#fbdf94" },
  onTime: { title: "on time", strong: "#2f7fb8", pale: "#b9d9f0" },
  undated: { title: "no due date", strong: "#2a9d7c", pale: "#b5e2d3" },
  finished: { title: "finished", strong: "#8a94a0", pale: "#d5d9de" },
};

/** An object per row, which also has the row's `number`. */
function records(columns) {
  const entries = Object.entries(columns);
  return entries[0][1].map((_, number) => {
    const record = { number };
    for (const [key, values] of entries) record[key] = values[number];
    return record;
  });
}

function stateOf(order) {
  if (order.isFinished) return STATES.finished;
  if (order.dueFrom === null) return STATES.undated;
  if (order.risk > 0.5) return STATES.late;
  return order.isAtRisk ? STATES.atRisk : STATES.onTime;
}

/** Puts the orders, tasks, machines and crews themselves in the place of their numbers. */
function linkedPlan(content) {
  const plan = { ...content };
  for (const table of ["orders", "tasks", "machines", "crews"]) plan[table] = records(plan[table]);
  for (const order of plan.orders) {
    Object.assign(order, { state: stateOf(order), tasks: [], components: [], parents: [] });
  }
  for (const [component, parent] of plan.components) {
    plan.orders[parent].components.push(plan.orders[component]);
    plan.orders[component].parents.push(plan.orders[parent]);
  }
  for (const resource of [...plan.machines, ...plan.crews]) resource.tasks = [];
  for (const task of plan.tasks) {
    task.order = plan.orders[task.order];
    task.machine = plan.machines[task.machine];
    task.crew = plan.crews[task.crew] ?? null;
    task.order.tasks.push(task);
    task.crew?.tasks.push(task);
  }
  for (const number of plan.turns) plan.tasks[number].machine.tasks.push(plan.tasks[number]);
  for (const machine of plan.machines) machine.closed = plan.calendars[machine.calendar] ?? [];
  plan.hasDueDates = plan.orders.some((order) => order.dueFrom !== null);
  plan.targetEnd = highest(plan.tasks.map((task) => task.target[1]));
  return plan;
}

/** The components of an order, their components, and so on. Null has none. */
function allComponents(order) {
  const found = new Set(order?.components);
  for (const component of found) {
    for (const deeper of component.components) found.add(deeper);
  }
  found.delete(order);
  return found;
}

/** What stands beside the name of a machine or a crew. */
function kindOf(resource) {
  if (resource.size) return `crew of ${resource.size}`;
  return resource.isVendor ? "vendor" : "";
}

const lowest = (values) => values.reduce((one, other) => Math.min(one, other), Infinity);
const highest = (values) => values.reduce((one, other) => Math.max(one, other), -Infinity);
