// What holds the orders up: machines, crews, and tasks of uncertain duration.

function showLoads(plan) {
  const columns = [
    {
      title: plan.crews.length ? "Machine or crew" : "Machine",
      cell: (each) => [named(each.name), " ", element("small", {}, kindOf(each))],
    },
    {
      title: "Load",
      cell: (each) =>
        each.load !== null && meter(each.load, STATES.onTime.strong, percent(each.load)),
    },
    { title: "Work", cell: (each) => workText(each.busy), className: "number" },
    {
      title: `Holds up ${plan.chargedOrder}`,
      cell: (each) =>
        each.load !== null && meter(each.holdsUp, STATES.late.strong, percent(each.holdsUp)),
    },
    {
      title: plan.hasDueDates ? "Late orders wait" : "Orders wait",
      cell: (each) =>
        each.load !== null && workText(plan.hasDueDates ? each.lateWaiting : each.waiting),
      className: "number",
    },
  ];
  const busiestFirst = (resources) =>
    [...resources].sort((a, b) => (b.load ?? -1) - (a.load ?? -1));
  const rows = [...busiestFirst(plan.crews), ...busiestFirst(plan.machines)];
  byId("load-table").append(plainTable(columns, rows));
  byId("load-note").textContent =
    "The load is the share of the open time, until the plan ends, that is spent at work. " +
    `The second bar is the share of the scenarios in which ${plan.chargedOrder} waits there ` +
    "on its critical path. The last column adds up the waiting of the orders.";
}

function showUncertainTasks(plan, onChoice) {
  const rows = records(plan.uncertainTasks).map((row) => ({ ...row, task: plan.tasks[row.task] }));
  const columns = [
    {
      title: "Order",
      cell: ({ task }) => link(named(task.order.name), () => onChoice(task.order)),
    },
    { title: "Step", cell: ({ task }) => named(task.step) },
    { title: "Machine", cell: ({ task }) => named(task.machine.name) },
    {
      title: "Takes",
      cell: (row) => `${workText(row.lower)} to ${workText(row.upper)}`,
      className: "number",
    },
  ];
  byId("uncertain").hidden = rows.length === 0;
  byId("uncertain-table").append(plainTable(columns, rows));
  byId("uncertain-note").textContent =
    `The uncertain durations that move the ${plan.cost.title} most. ` +
    "A better estimate pays here first.";
}
