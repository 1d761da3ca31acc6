// The figures at the top of a plan, and the assumptions on which they rest.

const capitalised = (text) => text[0].toUpperCase() + text.slice(1);

function figure(value, caption, colour = "") {
  const number = element("strong", { style: `color: ${colour}` }, value);
  return element("div", { className: "card figure" }, number, element("span", {}, caption));
}

function showSummary(plan) {
  const open = plan.orders.filter((order) => !order.isFinished);
  const sizes = [
    counted(plan.orders.length, "order"),
    counted(plan.tasks.length, "task"),
    counted(plan.machines.length, "machine"),
  ];
  if (plan.crews.length) sizes.push(counted(plan.crews.length, "crew"));
  if (plan.now !== null)
    sizes.unshift(`As of ${HAS_DATES ? "" : "time "}${timeText(plan.now, true)}`);
  else if (HAS_DATES) sizes.unshift(`From ${timeText(plan.begin, true)}`);
  byId("subtitle").textContent = sizes.join(" · ");

  byId("plan-label").textContent = plan.label && capitalised(plan.label);

  const figures = [];
  if (plan.hasDueDates) {
    const atRisk = open.filter((order) => order.isAtRisk).length;
    const late = open.filter((order) => order.state === STATES.late).length;
    figures.push(
      figure(
        `${WHOLE.format(atRisk)} of ${WHOLE.format(open.length)}`,
        `open orders are at risk of being late (over ${percent(1 - PAGE.safeLevel)})`,
      ),
      figure(WHOLE.format(late), "of them will probably be late", late ? STATES.late.strong : ""),
    );
  }
  const { title, unit, mean } = plan.cost;
  figures.push(
    figure(rounded(mean) + unit, `expected ${title}`),
    figure(endText(plan.targetEnd), "target end of the last task"),
  );
  byId("figures").append(...figures);
  byId("assumptions").append(element("b", {}, "What this rests on. "), plan.assumptions.join(" "));
}
