// The chart and its controls. Only the tasks near the window are drawn, and again when it moves.

/** At first, a task of the median length is so many pixels wide, which leaves room for a name. */
const TYPICAL_BAR = 64;
const AXIS_HEIGHT = HAS_DATES ? 36 : 22;
const DATE_FORMATS = [
  { dtickrange: [null, MINUTE - 1], value: "%H:%M:%S\n%a %-d %b" },
  { dtickrange: [MINUTE, DAY - 1], value: "%H:%M\n%a %-d %b" },
  { dtickrange: [DAY, 27 * DAY], value: "%a %-d\n%b %Y" },
  { dtickrange: [28 * DAY, null], value: "%b\n%Y" },
];

class Chart {
  constructor(plan, chosen, onChoice) {
    this.plan = plan;
    this.bars = byId("bars");
    this.axis = byId("axis");
    this.view = { chosen, components: allComponents(chosen) };
    this.#setTiming("target");
    this.#show(...this.#firstWindow());

    const taskAt = (event) => plan.tasks[event.points[0].customdata];
    this.bars.on("plotly_click", (event) => onChoice(taskAt(event).order));
    this.bars.on("plotly_hover", (event) => this.#showTooltip(taskAt(event), event.event));
    this.bars.on("plotly_unhover", () => (byId("tooltip").hidden = true));
    this.bars.on("plotly_relayouting", (change) => Plotly.relayout(this.axis, change));
    this.bars.on("plotly_relayout", () => this.#show(...this.#draggedWindow()));
    this.#connectControls();
  }

  /** Marks an order and its components, or none. With `moves`, the window goes to their tasks. */
  mark(order, moves) {
    this.view.chosen = order;
    this.view.components = allComponents(order);
    if (!order || !moves) return this.draw();
    const tasks = [order, ...this.view.components].flatMap((each) => each.tasks);
    const shown = tasks.filter((task) => order.isFinished || !task.isFinished);
    const since = order.isFinished ? -Infinity : (this.plan.now ?? -Infinity);
    const times = shown.flatMap((task) => task[this.view.timing].map((t) => Math.max(t, since)));
    if (times.length === 0) return this.draw(); // only a wait is left
    const length = highest(times) - lowest(times);
    const isNearby = (time) => time > lowest(times) - length && time < highest(times) + length;
    if (order.dueFrom !== null && isNearby(order.dueFrom)) times.push(order.dueFrom);
    this.#showAround(lowest(times), highest(times));
  }

  draw() {
    const { view, plan } = this;
    const width = Math.max(this.bars.clientWidth, 100);
    view.pixel = (view.to - view.from) / width;
    const frame = { width, font: { ...FONT, color: COLOURS.ink }, showlegend: false };
    const margin = { l: 0, r: 0, t: 0, b: 0 };
    const xaxis = () => ({
      type: HAS_DATES ? "date" : "linear",
      range: [view.from, view.to].map(onAxis),
      nticks: Math.round(width / 70),
      tickformatstops: HAS_DATES ? DATE_FORMATS : [],
      exponentformat: "none",
      tickangle: 0,
      gridcolor: COLOURS.grid,
      zeroline: false,
    });
    const yaxis = {
      range: [view.rows.height, 0],
      tickvals: view.rows.all.map((row) => row.bottom),
      showticklabels: false,
      gridcolor: COLOURS.grid,
      zeroline: false,
      fixedrange: true,
    };
    const layout = {
      ...frame,
      margin,
      height: view.rows.height,
      xaxis: { ...xaxis(), showticklabels: false },
      yaxis,
      shapes: chartLines(view, plan),
      barmode: "overlay",
      dragmode: "pan",
      hovermode: "closest",
    };
    const config = { displayModeBar: false, doubleClick: false, showTips: false };
    Plotly.react(this.bars, chartTraces(view, plan), layout, config);

    // The axis is a plot of its own, so that it stays in sight above a tall chart.
    const axisLayout = {
      ...frame,
      margin: { ...margin, t: AXIS_HEIGHT - 2 },
      height: AXIS_HEIGHT,
      xaxis: { ...xaxis(), side: "top", ticks: "outside", ticklabelposition: "outside right" },
      yaxis: { visible: false },
    };
    Plotly.react(this.axis, [], axisLayout, { staticPlot: true });
    byId("legend").replaceChildren(...chartLegend(view, plan));
    byId("tooltip").hidden = true;
  }

  remove() {
    Plotly.purge(this.bars);
    Plotly.purge(this.axis);
  }

  #setTiming(timing) {
    this.view.timing = timing;
    this.view.rows = chartRows(this.plan, timing);
    byId("row-labels").replaceChildren(...rowLabels(this.view.rows));
  }

  #firstWindow() {
    const { plan } = this;
    const open = plan.tasks.filter((task) => !task.isFinished);
    if (open.length === 0) return this.#padded(plan.begin, plan.targetEnd);
    const lengths = open.map(({ target }) => target[1] - target[0]).sort((a, b) => a - b);
    const legible = (lengths[lengths.length >> 1] * this.bars.clientWidth) / TYPICAL_BAR;
    const from = plan.now ?? lowest(open.map(({ target }) => target[0]));
    const isShort = legible === 0 || plan.targetEnd - from < 2 * legible;
    return this.#padded(from, isShort ? plan.targetEnd : from + legible);
  }

  #padded(from, to) {
    const margin = 0.02 * (to - from) || (HAS_DATES ? HOUR : 1);
    return [from - margin, to + margin];
  }

  #draggedWindow() {
    const axis = this.bars.layout.xaxis;
    // Plotly leaves out the parts of a date that are zero, as in "2027-03-01 06".
    const parsed = (text) => {
      const [day, time = ""] = text.split(/[ T]/);
      const [hours = 0, minutes = 0, seconds = 0] = time.split(":").map(Number);
      return Date.parse(`${day}T00:00Z`) + hours * HOUR + minutes * MINUTE + seconds * SECOND;
    };
    return HAS_DATES ? axis.range.map(parsed) : axis.range;
  }

  #showAround(from, to) {
    this.#show(...this.#padded(from, to));
  }

  #show(from, to) {
    if (HAS_DATES) {
      from = Math.max(from, Date.parse("0001-01-01T00:00Z"));
      to = Math.min(to, Date.parse("9999-12-31T00:00Z"));
    }
    if (to - from > (HAS_DATES ? SECOND : 0)) Object.assign(this.view, { from, to });
    const inField = (time) =>
      HAS_DATES ? isoText(time).slice(0, 10) : Number(time.toPrecision(6));
    byId("from").value = inField(this.view.from);
    byId("to").value = inField(this.view.to - (HAS_DATES ? 1 : 0));
    this.draw();
  }

  /** Multiplies the window's length. The time at the share `pivot` of its width stays in place. */
  #zoom(factor, pivot = 0.5) {
    const { from, to } = this.view;
    const fixed = from + pivot * (to - from);
    this.#show(fixed - factor * (fixed - from), fixed + factor * (to - fixed));
  }

  #move(share) {
    const { from, to } = this.view;
    this.#show(from + share * (to - from), to + share * (to - from));
  }

  #showDays(count) {
    const { from, to } = this.view;
    const inside = Math.max(from + 0.02 * (to - from), Math.min(this.plan.now ?? from, to));
    const midnight = Math.floor(inside / DAY) * DAY;
    this.#show(midnight, midnight + count * DAY);
  }

  /** A field of dates stands for a whole day. If the fields cross, the window keeps its length. */
  #showTyped(field) {
    const time = field.valueAsNumber; // of a date, its midnight in UTC
    // While a year is being typed, the field holds the years 2, 20 and 202.
    if (Number.isNaN(time) || (HAS_DATES && field.value < "1000")) return;
    const { from, to } = this.view;
    if (field.id === "from") return this.#show(time, time < to ? to : time + (to - from));
    const end = time + (HAS_DATES ? DAY : 0);
    this.#show(from < end ? from : end - (to - from), end);
  }

  #connectControls() {
    const actions = {
      earlier: () => this.#move(-0.75),
      later: () => this.#move(0.75),
      "zoom-in": () => this.#zoom(0.5),
      "zoom-out": () => this.#zoom(2),
      day: () => this.#showDays(1),
      week: () => this.#showDays(7),
      whole: () => {
        const times = this.plan.tasks.flatMap((task) => task[this.view.timing]);
        this.#showAround(Math.min(this.plan.begin, lowest(times)), highest(times));
      },
    };
    for (const [id, action] of Object.entries(actions)) byId(id).onclick = action;
    byId("day").hidden = byId("week").hidden = !HAS_DATES;
    for (const field of [byId("from"), byId("to")]) {
      Object.assign(field, HAS_DATES ? { type: "date" } : { type: "number", step: "any" });
      field.onchange = () => this.#showTyped(field);
    }
    byId("timing").onchange = (event) => {
      this.#setTiming(event.target.value);
      this.draw();
    };
    this.bars.onwheel = (event) => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      const { left, width } = this.bars.getBoundingClientRect();
      this.#zoom(event.deltaY > 0 ? 1.25 : 0.8, (event.clientX - left) / width);
    };
  }

  #showTooltip(task, pointer) {
    const { order } = task;
    const period = (timing) => {
      const [start, end] = task[timing];
      return start === end ? endText(end) : rangeText(timeText(start), endText(end));
    };
    const facts = [["Machine", named(task.machine.name)]];
    if (task.crew) facts.push(["Crew", named(task.crew.name)]);
    if (task.isFinished) facts.push(["Finished", period("target")]);
    else facts.push(...["target", "earliest", "latest"].map((t) => [capitalised(t), period(t)]));
    if (order.dueFrom !== null) facts.push(["Due", dueText(order)], ["Risk", riskCell(order)]);
    for (const { title, cell } of taskColumns(this.plan)) facts.push([title, cell(task)]);

    const tooltip = byId("tooltip");
    tooltip.replaceChildren(
      element("b", {}, named(order.name), ", step ", named(task.step)),
      element(
        "dl",
        {},
        facts.flatMap(([title, text]) => [element("dt", {}, title), element("dd", {}, text)]),
      ),
    );
    tooltip.hidden = false;
    const beside = (place, size, room) =>
      `${place + size + 24 < room ? place + 14 : Math.max(place - size - 14, 0)}px`;
    tooltip.style.left = beside(pointer.clientX, tooltip.offsetWidth, innerWidth);
    tooltip.style.top = beside(pointer.clientY, tooltip.offsetHeight, innerHeight);
  }
}
