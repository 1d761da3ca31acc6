// The table of orders, with the riskiest first.

const SAFE_TITLE = `${percent(PAGE.safeLevel)} done by`;

const riskMeter = (order) => meter(order.risk, order.state.strong, percent(order.risk));

function riskCell(order) {
  if (order.isFinished) return order.risk > 0.5 ? "finished late" : "finished";
  return order.dueFrom === null ? "" : riskMeter(order);
}

function orderTable(plan, onChoice) {
  const risk = {
    title: "Risk",
    cell: riskCell,
    key: (order) => (order.isFinished || order.dueFrom === null ? null : order.risk),
    isDescending: true,
  };
  const safe = {
    title: SAFE_TITLE,
    cell: (order) => estimateText(order.safeEnd),
    key: (order) => order.safeEnd,
    className: "number",
    isDescending: true,
  };
  const due = { title: "Due", cell: dueText, key: (order) => order.dueFrom, className: "number" };
  const weight = {
    title: "Weight",
    cell: (order) => EXACT.format(order.weight),
    key: (order) => order.weight,
    className: "number",
    isDescending: true,
  };
  const columns = [
    { title: "Order", cell: (order) => named(order.name), key: (order) => order.name },
    ...(plan.hasDueDates ? [risk, due] : []),
    {
      title: "Likely done",
      cell: (order) => estimateText(order.likelyEnd),
      key: (order) => order.likelyEnd,
      className: "number",
    },
    safe,
    ...carriedColumns(plan.orderColumns, (order) => order.number),
    ...(plan.orders.some((order) => order.weight !== 1) ? [weight] : []),
  ];
  const overrun = (order) => order.likelyEnd - (order.dueFrom ?? 0);
  const rows = [...plan.orders].sort((a, b) => b.risk - a.risk || overrun(b) - overrun(a));
  const first = plan.hasDueDates ? risk : safe;
  const table = new SortableTable(byId("order-table"), columns, rows, first, onChoice);
  connectSearch(plan, table);
  return table;
}

/** Keeps the orders with the typed text in one of their cells, whatever its case and accents. */
function connectSearch(plan, table) {
  const plain = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
  let texts = null;

  function search() {
    const wanted = plain(byId("search").value).trim();
    if (wanted) {
      texts ??= plan.orders.map((order) =>
        [...tableRow(table.columns, order).cells].map((cell) => plain(cell.textContent)),
      );
    }
    table.filter((order) => !wanted || texts[order.number].some((text) => text.includes(wanted)));
    const all = counted(plan.orders.length, "order");
    byId("order-count").textContent = wanted ? `${WHOLE.format(table.kept.length)} of ${all}` : all;
  }

  byId("search").oninput = search;
  search();
}
