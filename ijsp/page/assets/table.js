// Tables. A column has a `title` and a function `cell` that gives a row's content. It may have a
// `className`, and in a sortable table it has a function `key` that gives a number, a text or null.

/** Scrolling adds so many rows at a time, which keeps a table of thousands of orders quick. */
const ROWS_AT_A_TIME = 50;
const COLLATOR = new Intl.Collator("en", { numeric: true, sensitivity: "base" });

function tableRow(columns, row) {
  const cells = columns.map(({ cell, className = "" }) => element("td", { className }, cell(row)));
  return element("tr", {}, cells);
}

function plainTable(columns, rows) {
  const titles = columns.map(({ title, className = "" }) =>
    element("th", { className, scope: "col" }, title),
  );
  const body = element(
    "tbody",
    {},
    rows.map((row) => tableRow(columns, row)),
  );
  return element("table", {}, element("thead", {}, element("tr", {}, titles)), body);
}

/** The columns of the shop's own tables that the plan carries, such as the customer. */
function carriedColumns(carried, numberOf) {
  return carried.map(([title, texts]) => ({
    title: named(title),
    cell: (row) => named(texts[numberOf(row)] ?? ""),
    key: (row) => texts[numberOf(row)] || null,
  }));
}

/** A table that a click on a title sorts, and in which a click on a row calls `onChoice`. */
class SortableTable {
  /** `rows` are in the order of `firstColumn`. That order also settles ties in other columns. */
  constructor(container, columns, rows, firstColumn, onChoice) {
    Object.assign(this, { container, columns, rows, onChoice });
    this.keeps = () => true;
    this.chosen = null;
    this.body = element("tbody");
    container.onscroll = () => {
      const below = container.scrollHeight - container.scrollTop;
      if (below < 2 * container.clientHeight) this.#extend(ROWS_AT_A_TIME);
    };
    this.titles = columns.map((column) => {
      const button = element("button", { onclick: () => this.sortBy(column) }, column.title);
      // Chromium does not repeat a head with buttons on each sheet.
      const onPaper = element("span", { className: "print-only" }, button.textContent);
      return element("th", { className: column.className ?? "", scope: "col" }, button, onPaper);
    });
    const head = element("thead", {}, element("tr", {}, this.titles));
    container.replaceChildren(element("table", { className: "sortable" }, head, this.body));
    this.sortBy(firstColumn);
  }

  /** A second click reverses the order. Rows without a value come last either way. */
  sortBy(column) {
    this.isDescending = column === this.column ? !this.isDescending : Boolean(column.isDescending);
    this.column = column;
    const keys = new Map(this.rows.map((row) => [row, column.key(row)]));
    this.sorted = [...this.rows].sort((one, other) => {
      const [a, b] = [keys.get(one), keys.get(other)];
      if (a === null || b === null) return (a === null) - (b === null);
      const order = typeof a === "string" ? COLLATOR.compare(a, b) : a - b;
      return this.isDescending ? -order : order;
    });
    for (const title of this.titles) title.removeAttribute("aria-sort");
    const direction = this.isDescending ? "descending" : "ascending";
    this.titles[this.columns.indexOf(column)].setAttribute("aria-sort", direction);
    this.filter(this.keeps);
  }

  filter(keeps) {
    this.keeps = keeps;
    this.kept = this.sorted.filter(keeps);
    this.body.replaceChildren();
    this.container.scrollTop = 0;
    this.#extend(ROWS_AT_A_TIME);
  }

  /** Marks a row, or none, and scrolls the table to it. */
  mark(row) {
    this.chosen = row;
    this.body.querySelector(".chosen")?.classList.remove("chosen");
    const position = this.kept.indexOf(row);
    if (position < 0) return;
    this.#extend(Math.max(position + 1 - this.body.rows.length, 0));
    const line = this.body.rows[position];
    line.classList.add("chosen");
    const { scrollTop, clientHeight } = this.container;
    const below = line.offsetTop - scrollTop;
    if (below < line.offsetHeight || below + line.offsetHeight > clientHeight) {
      this.container.scrollTop = line.offsetTop - clientHeight / 2;
    }
  }

  showAll() {
    this.#extend(this.kept.length);
  }

  #extend(count) {
    const first = this.body.rows.length;
    for (const row of this.kept.slice(first, first + count)) {
      const line = tableRow(this.columns, row);
      line.classList.toggle("chosen", row === this.chosen);
      line.tabIndex = 0;
      line.onclick = () => this.onChoice(row);
      line.onkeydown = (event) => event.key === "Enter" && this.onChoice(row);
      this.body.append(line);
    }
  }
}
