// Puts the parts of the page together.

/** The room for the chart on a sheet of A4 or Letter in landscape, in pixels. */
const SHEET = { width: 960, height: 600 };

/** The plan that is on show, with its table, its chart and its queues. */
class PlanView {
  constructor(plan) {
    this.plan = plan;
    byId("plan").replaceChildren(byId("plan-template").content.cloneNode(true));
    const choose = (order) => this.choose(order, true);
    const chooseAndScroll = (order) => {
      choose(order);
      byId("orders-and-reasons").scrollIntoView();
    };
    showSummary(plan);
    this.orders = orderTable(plan, choose);
    showLoads(plan);
    showUncertainTasks(plan, chooseAndScroll);
    this.queues = showQueues(plan, chooseAndScroll);
    const riskiest = this.orders.kept[0];
    const first = riskiest.isAtRisk && !riskiest.isFinished ? riskiest : null;
    this.orders.mark(first);
    showReasons(plan, first, choose);
    this.chart = new Chart(plan, first, (order) => this.choose(order, false));
  }

  /** With `movesChart`, the chart's window goes to the order's tasks. */
  choose(order, movesChart) {
    this.orders.mark(order);
    showReasons(this.plan, order, (other) => this.choose(other, true));
    this.chart.mark(order, movesChart);
  }

  prepareForPrint() {
    this.queues.openAll();
    this.orders.showAll();
    const width = byId("row-labels").offsetWidth + this.chart.bars.layout.width;
    const zoom = Math.min(SHEET.width / width, SHEET.height / this.chart.view.rows.height);
    byId("chart").style.setProperty("--chart-width", `${width}px`);
    byId("chart").style.setProperty("--print-zoom", zoom);
  }
}

const plans = PAGE.plans.map(linkedPlan);
let shown = null;

function showPlan(plan) {
  shown?.chart.remove();
  shown = new PlanView(plan);
  [...byId("plans").children].forEach((button, index) => {
    button.setAttribute("aria-pressed", plans[index] === plan);
  });
}

/** In the plan that is on show, or else in the other one, which then has the order. */
function chooseByName(name) {
  const orderIn = (plan) => plan.orders.find((order) => order.name === name);
  if (!orderIn(shown.plan)) showPlan(plans.find(orderIn));
  shown.choose(orderIn(shown.plan), true);
}

const changes = PAGE.comparison && showComparison(PAGE.comparison, plans, showPlan, chooseByName);
showPlan(plans.at(-1));

byId("print-all").onclick = () => print();
byId("print-queues").onclick = () => printOnly(byId("queues").querySelectorAll("details"));
addEventListener("beforeprint", () => {
  changes?.showAll();
  shown.prepareForPrint();
});
addEventListener("afterprint", () => shown.queues.restore());
addEventListener("resize", () => matchMedia("print").matches || shown.chart.draw());
