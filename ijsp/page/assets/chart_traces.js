// What Plotly draws. Each function takes a view: the rows, the timing, the window `from` and `to`,
// the `pixel` (the time that one pixel stands for), and the chosen order with its components.

const FONT = { family: "system-ui, 'Segoe UI', Helvetica, Arial, sans-serif", size: 11 };
const COLOURS = {
  ink: "#1c2733",
  grid: "#e6e9ed",
  chosen: "#14406b",
  component: "#7a55b3",
  setup: "#6b7682",
  closed: "rgba(226, 229, 233, 0.78)",
  crew: "#8fb4d1",
  now: "#0b7a5c",
  due: "#c2410c",
};
const BAR_HEIGHT = LANE_HEIGHT - 2;
/** A shortened name keeps at least so many letters. */
const FEWEST_LETTERS = 3;

/** Plotly reads a date without a time zone as it stands, but would shift a number. */
const onAxis = (time) => (HAS_DATES ? isoText(time) : time);

/** Plotly reads tags, entities and $TeX$ in a text. Its templates have settings of their own. */
const escaped = (text) => text.replace(/[&<>$]/g, (sign) => `&#${sign.charCodeAt(0)};`);

/** Whether a period is in the window, or so near that dragging the chart can bring it in. */
function isNear(view, [start, end]) {
  const margin = 0.5 * (view.to - view.from);
  return end >= view.from - margin && start <= view.to + margin;
}

const isMarked = (view, task) => task.order === view.chosen || view.components.has(task.order);

const stateOfTask = (task) => (task.isFinished ? STATES.finished : task.order.state);

/** Even a task of no duration is wide enough to be seen. */
function bars(view, tasks, period, style) {
  return {
    type: "bar",
    orientation: "h",
    base: tasks.map((task) => onAxis(task[period][0])),
    x: tasks.map((task) => Math.max(task[period][1] - task[period][0], 2 * view.pixel)),
    y: tasks.map((task) => view.rows.middles.get(task)),
    customdata: tasks.map((task) => task.number),
    width: BAR_HEIGHT,
    hoverinfo: "none",
    ...style,
  };
}

function taskBars(view, tasks) {
  const color = tasks.map((task) => stateOfTask(task).pale);
  const line = { color: "white", width: 0.75 };
  return bars(view, tasks, view.timing, { name: "tasks", marker: { color, line } });
}

function setupBars(view, tasks) {
  const period = `${view.timing}Setup`;
  const following = tasks.filter((task) => task[period] && task[period][1] > task[period][0]);
  const style = { name: "set-ups", marker: { color: COLOURS.setup }, width: BAR_HEIGHT / 2 };
  return bars(view, following, period, style);
}

/** Shapes, each a list of [time, height]. One trace draws thousands of them at once. */
function outlines(name, shapes) {
  const points = shapes.flatMap((shape) => [...shape, null]);
  return {
    name,
    type: "scatter",
    x: points.map((point) => point && onAxis(point[0])),
    y: points.map((point) => point && point[1]),
    hoverinfo: "skip",
  };
}

function areas(name, shapes, fillcolor) {
  return { ...outlines(name, shapes), mode: "none", fill: "toself", fillcolor };
}

const box = (begin, end, top, bottom) => [
  [begin, top],
  [end, top],
  [end, bottom],
  [begin, bottom],
];

/** The orders' tasks in a strong colour, and a thin line from each task to its order's next one. */
function markedTraces(view, name, orders, colour) {
  const { rows, timing, pixel } = view;
  const shapes = orders
    .flatMap((order) => order.tasks)
    .map((task) => {
      const [[start, end], middle] = [task[timing], rows.middles.get(task)];
      return box(
        start,
        Math.max(end, start + 3 * pixel),
        middle - BAR_HEIGHT / 2,
        middle + BAR_HEIGHT / 2,
      );
    });
  const routes = orders.map((order) =>
    order.tasks.flatMap((task) => task[timing].map((time) => [time, rows.middles.get(task)])),
  );
  const line = { color: colour, width: 1, dash: "dot" };
  return [
    { ...outlines(`routes of ${name}`, routes), mode: "lines", line },
    areas(name, shapes, colour),
  ];
}

/** These lie over the tasks, which pause there. */
function closedAreas(view) {
  const shapes = view.rows.machines.flatMap(({ resource, top, bottom }) =>
    resource.closed
      .filter((period) => isNear(view, period) && period[1] - period[0] >= view.pixel)
      .map(([begin, end]) => box(begin, end, top, bottom)),
  );
  return areas("closed", shapes, COLOURS.closed);
}

/** A crew's row is full when all its members hold a task. */
function crewAreas(view) {
  const shapes = [];
  for (const { resource, counts, bottom } of view.rows.crews) {
    const most = Math.max(resource.size, highest(counts.map(({ count }) => count)));
    const level = (count) => bottom - ((CREW_HEIGHT - 2 * ROW_PADDING) * count) / most;
    const near = counts.filter(({ period }) => isNear(view, period));
    if (near.length === 0) continue;
    const steps = near.flatMap(({ period, count }) => period.map((time) => [time, level(count)]));
    shapes.push([[steps[0][0], bottom], ...steps, [steps.at(-1)[0], bottom]]);
  }
  return areas("crews", shapes, COLOURS.crew);
}

/** The longest part of a period in which the machine is open. */
function longestOpenPart(machine, [begin, end]) {
  let longest = [begin, begin];
  for (const [closes, opens] of [...machine.closed, [end, end]]) {
    const until = Math.min(closes, end);
    if (until - begin > longest[1] - longest[0]) longest = [begin, until];
    begin = Math.max(begin, opens);
    if (begin >= end) break;
  }
  return longest;
}

const RULER = document.createElement("canvas").getContext("2d");
RULER.font = `${FONT.size}px ${FONT.family}`;
/** In pixels, with a little room on both sides. */
const widthOf = (text) => RULER.measureText(text).width + 3;

/** As much of a name as fits. A numbered name keeps its end, and any other its beginning. */
function fitted(name, room) {
  const fits = (text) => widthOf(text) <= room;
  if (fits(name)) return name;
  const letters = [...name];
  const keepsEnd = /\d$/.test(name);
  const part = (count) =>
    keepsEnd
      ? `…${letters
          .slice(-count)
          .join("")
          .replace(/^[-_ ]/, "")}`
      : `${letters.slice(0, count).join("")}…`;
  let count = FEWEST_LETTERS - 1;
  while (count + 1 < letters.length && fits(part(count + 1))) count += 1;
  return count < FEWEST_LETTERS ? "" : part(count);
}

function taskLabels(view, tasks) {
  const pixels = ([begin, end]) => (end - begin) / view.pixel;
  const labels = [];
  for (const task of tasks) {
    const [start, end] = task[view.timing];
    const inSight = [Math.max(start, view.from), Math.min(end, view.to)];
    if (pixels(inSight) < FONT.size) continue;
    const open = longestOpenPart(task.machine, inSight);
    const place = pixels(open) >= widthOf(task.order.name) ? open : inSight;
    const text = fitted(task.order.name, pixels(place));
    if (text) labels.push({ task, text, time: (place[0] + place[1]) / 2 });
  }
  const color = labels.map(({ task }) => (isMarked(view, task) ? "white" : COLOURS.ink));
  return {
    name: "labels",
    type: "scatter",
    mode: "text",
    x: labels.map(({ time }) => onAxis(time)),
    y: labels.map(({ task }) => view.rows.middles.get(task)),
    text: labels.map(({ text }) => escaped(text)),
    textfont: { ...FONT, color },
    hoverinfo: "skip",
  };
}

function chartTraces(view, plan) {
  const tasks = plan.tasks.filter((task) => {
    const [start, end] = task[view.timing];
    return isNear(view, [task[`${view.timing}Setup`]?.[0] ?? start, end]);
  });
  return [
    setupBars(view, tasks),
    taskBars(view, tasks),
    closedAreas(view),
    crewAreas(view),
    ...markedTraces(view, "components", [...view.components], COLOURS.component),
    ...markedTraces(view, "chosen", view.chosen ? [view.chosen] : [], COLOURS.chosen),
    taskLabels(view, tasks),
  ];
}

/** The lines for `now` and for the chosen order's due date. */
function chartLines(view, plan) {
  const upright = (name, time, color, dash) => ({
    ...{ name, type: "line", x0: onAxis(time), x1: onAxis(time), yref: "paper", y0: 0, y1: 1 },
    line: { color, dash, width: 2 },
  });
  const lines = [];
  if (plan.now !== null) lines.push(upright("now", plan.now, COLOURS.now, "solid"));
  for (const time of new Set([view.chosen?.dueFrom ?? null, view.chosen?.dueUntil ?? null])) {
    if (time !== null) lines.push(upright("due", time, COLOURS.due, "dash"));
  }
  return lines;
}

function chartLegend(view, plan) {
  const states = new Set(plan.tasks.map(stateOfTask));
  const entries = Object.values(STATES)
    .filter((state) => states.has(state) && plan.hasDueDates)
    .map((state) => [swatch(state.pale), state.title]);
  const line = (colour, style) =>
    element("span", { className: "swatch line", style: `border-left: 2px ${style} ${colour}` });
  if (plan.tasks.some((task) => task.latestSetup)) entries.push([swatch(COLOURS.setup), "set-up"]);
  if (plan.calendars.length) entries.push([swatch(COLOURS.closed), "closed"]);
  if (plan.crews.length) entries.push([swatch(COLOURS.crew), "crew members taken"]);
  if (plan.now !== null) entries.push([line(COLOURS.now, "solid"), "now"]);
  if (view.chosen) entries.push([swatch(COLOURS.chosen), "order ", named(view.chosen.name)]);
  if (view.components.size) entries.push([swatch(COLOURS.component), "its components"]);
  if (view.chosen && view.chosen.dueFrom !== null) {
    entries.push([line(COLOURS.due, "dashed"), "its due date"]);
  }
  return entries.map((entry) => element("span", {}, entry));
}
