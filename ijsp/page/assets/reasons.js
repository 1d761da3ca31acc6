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
};

function verdict(order) {
  const due = order.dueFrom === null ? "It has no due date." : `Due ${dueText(order)}.`;
  if (order.isFinished) return `${due} Finished ${timeText(order.likelyEnd)}.`;
  let likely = `Likely done ${estimateText(order.likelyEnd)}`;
  if (order.dueFrom === null) return `${due} ${likely}.`;
  const lateness = order.likelyEnd - (order.dueFrom + order.dueUntil) / 2;
  if (order.state === STATES.late && lateness > 0) likely += `, which is ${lengthText(lateness)} late`;
  return `${due} ${likely}. It is late in ${percent(order.risk)} of the scenarios.`;
}

function partsOf(plan, order, onChoice) {
  const total = order.parts.reduce((sum, part) => sum + part.time, 0);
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
  const waitsFirst = [...order.parts].sort((a, b) => Boolean(b.name) - Boolean(a.name));
  const strips = waitsFirst.map(({ kind, time }) =>
    element("span", { style: `flex: ${time / total}; background: ${PARTS[kind].colour}` }),
  );
  const since = order.since === plan.now ? "now" : timeText(order.since);
  const title = order.isAtRisk ? `Why it ${order.risk > 0.5 ? "is" : "may be"} late` : "Where its time goes";
  return [
    element("h3", {}, title),
    element("p", { className: "note" }, `From ${since} to its end, it takes ${workText(total)} on average.`),
    element("div", { className: "shares" }, strips),
    element("table", { id: "parts" }, waitsFirst.map((part) => tableRow(columns, part))),
  ];
}

function relatives(title, orders, onChoice) {
  if (orders.length === 0) return [];
  const links = orders.map((order) => link(named(order.name), () => onChoice(order)));
  return [element("h3", {}, title), element("p", {}, links)];
}

function stepsOf(order) {
  const columns = [
    { title: "Step", cell: (task) => named(task.step) },
    { title: "Machine", cell: (task) => named(task.machine.name) },
    {
      title: "Target start",
      cell: (task) => (task.isFinished ? "finished" : task.isRunning ? "running" : timeText(task.target[0])),
      className: "number",
    },
    { title: "End", cell: (task) => timeText(task.target[1]), className: "number" },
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
      element("h2", {}, named(order.name)),
      element("div", { className: "controls" }, clear),
    ),
    element("p", { className: "verdict" }, verdict(order)),
    ...partsOf(plan, order, onChoice),
    ...relatives("Its components", order.components, onChoice),
    ...relatives("It is needed for", order.parents, onChoice),
    ...stepsOf(order),
  );
}
