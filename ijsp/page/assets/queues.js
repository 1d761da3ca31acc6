// What each machine has yet to do or to finish. A queue's table is made when it is first needed.

/** The carried columns of a task's order, and its own. */
function taskColumns(plan) {
  return [
    ...carriedColumns(plan.orderColumns, (task) => task.order.number),
    ...carriedColumns(plan.taskColumns, (task) => task.number),
  ];
}

function startText(task) {
  return task.isRunning ? `running since ${timeText(task.target[0])}` : timeText(task.target[0]);
}

function queueTable(plan, machine, tasks, onChoice) {
  const turns = new Map(tasks.map((task, index) => [task, String(index + 1)]));
  const due = { title: "Due", cell: (task) => dueText(task.order), className: "number" };
  const crew = { title: "Crew", cell: (task) => task.crew && named(task.crew.name) };
  const columns = [
    { title: "Turn", cell: (task) => turns.get(task), className: "number" },
    { title: "Order", cell: (task) => link(named(task.order.name), () => onChoice(task.order)) },
    { title: "Step", cell: (task) => named(task.step) },
    { title: "Target start", cell: startText, className: "number" },
    { title: "Target end", cell: (task) => endText(task.target[1]), className: "number" },
    ...(plan.hasDueDates ? [due] : []),
    ...(tasks.some((task) => task.crew) ? [crew] : []),
    ...taskColumns(plan),
    { title: "Done", cell: () => element("span", { className: "box" }), className: "print-only" },
  ];
  const table = plainTable(columns, tasks);
  // The head of a table is repeated on each sheet, so a loose sheet still names its machine.
  const source = [
    named(PAGE.title),
    plan.label,
    plan.now !== null && `as of ${timeText(plan.now, true)}`,
  ];
  const origin = element(
    "small",
    {},
    source.filter(Boolean).flatMap((part) => [" · ", part]),
  );
  const title = element("th", { colSpan: columns.length }, named(machine.name), origin);
  table.tHead.prepend(element("tr", { className: "print-only sheet-title" }, title));
  return table;
}

/** Returns a function that opens all queues for a print, and one that puts them back. */
function showQueues(plan, onChoice) {
  const queues = [];
  for (const machine of plan.machines) {
    const tasks = machine.tasks.filter((task) => !task.isFinished);
    if (tasks.length === 0) continue;
    const size = element("span", { className: "note" }, counted(tasks.length, "task"));
    const details = element("details", {}, element("summary", {}, named(machine.name), size));
    const fill = () => {
      if (details.querySelector("table")) return;
      const print = element("button", { onclick: () => printOnly([details]) }, "Print this queue");
      details.append(
        element("div", { className: "controls" }, print),
        element("div", { className: "wide" }, queueTable(plan, machine, tasks, onChoice)),
      );
    };
    details.ontoggle = fill;
    queues.push({ details, fill, wasOpen: false });
    byId("queues").append(details);
  }
  byId("queues").hidden = byId("print-queues").hidden = queues.length === 0;
  return {
    openAll() {
      for (const queue of queues) {
        queue.fill();
        queue.wasOpen = queue.details.open;
        queue.details.open = true;
      }
    },
    restore() {
      for (const queue of queues) queue.details.open = queue.wasOpen;
    },
  };
}

/** Prints a list of queues, and nothing else. */
function printOnly(queues) {
  document.body.classList.add("only-queues");
  for (const queue of queues) queue.classList.add("wanted");
  const restore = () => {
    document.body.classList.remove("only-queues");
    for (const queue of queues) queue.classList.remove("wanted");
  };
  addEventListener("afterprint", restore, { once: true });
  print();
}
