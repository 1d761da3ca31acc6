// The chosen order: where its time goes, and so why it is late.

/** The kinds of parts of `ijsp.planning.explain`. The waits have the strong colours. */
const PARTS = {
  work: { title: "Work", colour: "#8fb4d1" },
  setups: { title: "Set-ups", colour: "#6b7682" },
  waits: { title: "Waits in its routing", colour: "#b5e2d3" },
  closed: { title: "Closed hours", colour: "#d5d9de" },
  machine: { title: "Waiting for machine ", colour: "#c2410c" },
  crew: { title: "Waiting for crew ", colour: "#d99a00" },
  component: { title: "Waiting for component ", colour: "#7a55b3" },
  others: { title: "Shorter waits", colour: "#f6ad8d" },
};

const totalOf = (parts) => parts.reduce((sum, part) => sum + part.time, 0);

function verdict(order) {
  const due = order.dueFrom === null ? "It has no due date." : `Due ${dueText(order)}.`;
  if (order.isFinished) return `${due} Finished ${endText(order.likelyEnd)}.`;
  let likely = `Likely done ${estimateText(order.likelyEnd)}`;
  if (order.dueFrom === null) return `${due} ${likely}.`;
  const lateness = order.likelyEnd - (order.dueFrom + order.dueUntil) / 2;
  if (order.state === STATES.late && lateness > 0)
    likely += `, which is ${lengthText(lateness)} late`;
  return `${due} ${likely}. It is late in ${percent(order.risk)} of the scenarios.`;
}

/** The waits come first, since a planner can change them. Those under 1% share a row. */
function listedParts(parts, total) {
  const waits = parts.filter((part) => part.name);
  const rest = parts.filter((part) => !part.name);
  const short = waits.filter((part) => part.time < 0.01 * total);
  if (short.length < 2) return [...waits, ...rest];
  const others = { kind: "others", name: "", time: totalOf(short) };
  return [...waits.filter((part) => !short.includes(part)), others, ...rest];
}

function partsOf(plan, order, onChoice) {
  const total = totalOf(order.parts);
  if (total === 0) return [];
  const subject = ({ kind, name }) => {
    const component = kind === "component" && order.components.find((each) => each.name === name);
    return component ? link(named(name), () => onChoice(component)) : name && named(name);
  };
  const columns = [
    { cell: (part) => [swatch(PARTS[part.kind].colour), PARTS[part.kind].title, subject(part)] },
    { cell: (part) => workText(part.time), className: "number" },
    { cell: (part) => percent(part.time / total), className: "number note" },
  ];
  const parts = listedParts(order.parts, total);
  const strips = parts.map(({ kind, time }) =>
    element("span", { style: `flex: ${time / total}; background: ${PARTS[kind].colour}` }),
  );
  const since = order.since === plan.now ? "now" : timeText(order.since);
  const title = order.isAtRisk
    ? `Why it ${order.risk > 0.5 ? "is" : "may be"} late`
    : "Where its time goes";
  return [
    element("h3", {}, title),
    element(
      "p",
      { className: "note" },
      `From ${since} to its end, it takes ${workText(total)} on average.`,
    ),
    element("div", { className: "shares" }, strips),
    element(
      "table",
      { id: "parts" },
      parts.map((part) => tableRow(columns, part)),
    ),
  ];
}

function relatives(title, orders, onChoice) {
  if (orders.length === 0) return [];
  const links = orders.map((order) => link(named(order.name), () => onChoice(order)));
  return [element("h3", {}, title), element("p", {}, links)];
}

function stepsOf(order) {
  const start = (task) => {
    if (task.isFinished) return "finished";
    return task.isRunning ? "running" : timeText(task.target[0]);
  };
  const columns = [
    { title: "Step", cell: (task) => named(task.step) },
    { title: "Machine", cell: (task) => named(task.machine.name) },
    { title: "Target start", cell: start, className: "number" },
    { title: "End", cell: (task) => endText(task.target[1]), className: "number" },
  ];
  return [element("h3", {}, "Its tasks"), plainTable(columns, order.tasks)];
}

function showReasons(plan, order, onChoice) {
  const panel = byId("reasons");
  panel.classList.toggle("empty", order === null);
  panel.scrollTop = 0;
  if (order === null) {
    const advice = "Choose an order in the table or in the chart, to see where its time goes.";
    return panel.replaceChildren(element("p", { className: "note" }, advice));
  }
  const clear = element("button", { id: "clear", onclick: () => onChoice(null) }, "Clear");
  panel.replaceChildren(
    element(
      "div",
      { className: "heading" },
      element("h2", {}, "Order ", named(order.name)),
      element("div", { className: "controls" }, clear),
    ),
    element("p", { className: "verdict" }, verdict(order)),
    ...partsOf(plan, order, onChoice),
    ...relatives("Its components", order.components, onChoice),
    ...relatives("It is needed for", order.parents, onChoice),
    ...stepsOf(order),
  );
}
