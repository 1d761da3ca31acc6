// What a change to the shop does, in total and order by order.

/** A change with its error. It is coloured only if it is larger than the error. */
function change(value, error, inWords) {
  if (value === null) return "";
  const className = Math.abs(value) <= error ? "note" : value > 0 ? "worse" : "better";
  const margin = error > 0 && element("small", {}, ` ± ${inWords(error)}`);
  return [element("span", { className }, signed(value, inWords)), margin];
}

function showTotalChange({ difference, error, costIfKept }, before, after) {
  const { title, unit } = after.cost;
  const cost = (value) => rounded(value) + unit;
  let sentence = `The expected ${title} stays at ${cost(before.cost.mean)}`;
  if (difference !== 0) {
    const direction = difference > 0 ? "rises" : "falls";
    const [from, to] = [cost(before.cost.mean), cost(after.cost.mean)];
    sentence = `The expected ${title} ${direction} from ${from} to ${to}`;
  }
  byId("difference").append(
    `${sentence}: `,
    element("b", {}, change(difference, error, cost)),
    ".",
  );
  if (error > 0 && Math.abs(difference) <= error) {
    byId("difference").append(" That is within the error, so the change has no clear effect.");
  }
  if (costIfKept !== null) {
    byId("difference").append(
      ` Keeping the present plan after the change would give ${cost(costIfKept)}.`,
    );
  }
}

function showChangedOrders(rows, before, after, onChoice) {
  const either = (inWords, one, other) =>
    [one, other].map((value) => (value === null ? "–" : inWords(value))).join(" → ");
  const presence = (row) =>
    row.endBefore === null ? "new" : row.endAfter === null ? "dropped" : "";
  const delay = {
    title: "Mean delay",
    cell: (row) => presence(row) || change(row.delay, row.delayError, lengthText),
    key: (row) => row.delay,
    className: "number",
    isDescending: true,
  };
  const risk = {
    title: "Risk of being late",
    cell: (row) => either(percent, row.riskBefore, row.riskAfter),
    key: (row) => (row.riskAfter ?? 0) - (row.riskBefore ?? 0),
    className: "number",
    isDescending: true,
  };
  const tardiness = {
    title: "Weighted tardiness",
    cell: (row) => change(row.difference, row.error, workText),
    key: (row) => row.difference,
    className: "number",
    isDescending: true,
  };
  const end = (title, field) => ({
    title,
    cell: (row) => (row[field] === null ? "" : estimateText(row[field])),
    key: (row) => row[field],
    className: "number",
  });
  const hasDueDates = before.hasDueDates || after.hasDueDates;
  const numbers = new Map(after.orders.map((order) => [order.name, order.number]));
  const columns = [
    { title: "Order", cell: (row) => named(row.name), key: (row) => row.name },
    ...(hasDueDates ? [tardiness, risk] : []),
    delay,
    end("Likely done before", "endBefore"),
    end("Likely done after", "endAfter"),
    ...carriedColumns(after.orderColumns, (row) => numbers.get(row.name)),
  ];
  const first = hasDueDates ? tardiness : delay;
  const table = new SortableTable(byId("changed-orders"), columns, rows, first, (row) => {
    table.mark(row);
    onChoice(row.name);
  });
  return table;
}

/** Returns the table of orders. `onPlan` gets one of the plans, and `onChoice` an order's name. */
function showComparison(comparison, [before, after], onPlan, onChoice) {
  byId("comparison").hidden = byId("plans").hidden = false;
  showTotalChange(comparison, before, after);
  for (const plan of [before, after]) {
    byId("plans").append(
      element("button", { onclick: () => onPlan(plan) }, capitalised(plan.label)),
    );
  }
  return showChangedOrders(records(comparison.orders), before, after, onChoice);
}
