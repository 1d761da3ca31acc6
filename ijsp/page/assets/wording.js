// Times and numbers in words.
//
// In a shop with dates, a time is the milliseconds from 1970 to a reading of the shop's wall clock,
// and a length of time is in milliseconds too. Only the UTC methods of Date are used, since those
// do not depend on the viewer's time zone. In other shops, both are plain numbers.

const PAGE = JSON.parse(byId("data").textContent);
const HAS_DATES = PAGE.year !== null;

const SECOND = 1000;
const MINUTE = 60 * SECOND;
const HOUR = 60 * MINUTE;
const DAY = 24 * HOUR;
/** Dates are rounded to this. */
const RESOLUTION = PAGE.unit === "s" ? SECOND : MINUTE;
const WEEKDAYS = "Sun Mon Tue Wed Thu Fri Sat".split(" ");
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");

const WHOLE = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
const SHORT = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });
const EXACT = new Intl.NumberFormat("en", { maximumSignificantDigits: 10 });

/** Three significant digits, or all whole digits if there are more. */
const rounded = (number) => (Math.abs(number) < 100 ? SHORT : WHOLE).format(number);

const counted = (count, noun) => `${WHOLE.format(count)} ${noun}${count === 1 ? "" : "s"}`;

/** Only what never happens is 0%, and only what always happens is 100%. */
function percent(share) {
  if (share > 0 && share < 0.01) return "<1%";
  if (share < 1 && share > 0.99) return ">99%";
  return `${Math.round(100 * share)}%`;
}

/** As 2027-03-01T06:00:00.000, without a time zone. */
const isoText = (time) => new Date(time).toISOString().slice(0, -1);

function dayText(time, showsYear = false) {
  const date = new Date(time);
  const day = `${WEEKDAYS[date.getUTCDay()]} ${date.getUTCDate()} ${MONTHS[date.getUTCMonth()]}`;
  const year = date.getUTCFullYear();
  return showsYear || year !== PAGE.year ? `${day} ${year}` : day;
}

function timeText(time, showsYear = false) {
  if (!HAS_DATES) return EXACT.format(time);
  const shown = Math.round(time / RESOLUTION) * RESOLUTION;
  const clock = isoText(shown).slice(11, RESOLUTION === SECOND ? 19 : 16);
  return `${dayText(shown, showsYear)} ${clock}`;
}

/** Midnight belongs to the day that it ends. */
function endText(time) {
  const isMidnight = HAS_DATES && Math.round(time / RESOLUTION) % (DAY / RESOLUTION) === 0;
  return isMidnight ? `${dayText(time - HOUR)} 24:00` : timeText(time);
}

/** A simulated end. It is rounded up, so that a date which is to hold still does. */
function estimateText(time) {
  if (HAS_DATES) return endText(Math.ceil(time / RESOLUTION) * RESOLUTION);
  const scale = 10 ** Math.max(1, 2 - Math.floor(Math.log10(time || 1)));
  return timeText(Math.max(Math.ceil(time * scale - 1e-6), 0) / scale);
}

/** Two times in words. A day that they share stands once. */
function rangeText(from, until) {
  if (from === until) return from;
  const day = (text) => text.match(/^(.*) \d\d:\d\d$/)?.[1];
  return `${from} to ${day(from) && day(from) === day(until) ? until.slice(-5) : until}`;
}

/** An order that is due at midnight is due on the day that ends then. */
function dueText(order) {
  if (order.dueFrom === null) return "";
  const text = (time) => (HAS_DATES && time % DAY === 0 ? dayText(time - DAY) : timeText(time));
  return rangeText(text(order.dueFrom), text(order.dueUntil));
}

/** In the largest unit that suits it, of which `largest` is the limit. */
function lengthText(length, largest = DAY) {
  if (!HAS_DATES || length === 0) return rounded(length);
  const units = [
    { name: "days", size: DAY, least: 2 * DAY },
    { name: "h", size: HOUR, least: HOUR },
    { name: "min", size: MINUTE, least: MINUTE },
    { name: "s", size: SECOND, least: 0 },
  ];
  const unit = units.find(({ size, least }) => size <= largest && length >= least);
  return `${rounded(Math.round((10 * length) / unit.size) / 10)} ${unit.name}`;
}

/** Work is never given in days, which a reader would take for working days. */
const workText = (length) => lengthText(length, HOUR);

/** A difference, with its sign. */
function signed(value, inWords) {
  return value === 0 ? inWords(0) : `${value > 0 ? "+" : "−"}${inWords(Math.abs(value))}`;
}
