// The one time scale of every chart. Time is minutes from midnight of the plan's date, in railway local time:
// dates are worked out in UTC, so that the browser's own zone and its summer time never come into it.
export const HOUR = 60;
export const DAY = 1440;
const STEPS = [5, 10, 15, 30, HOUR, 2 * HOUR, 3 * HOUR, 6 * HOUR, 12 * HOUR, DAY];
const TICK_GAP = 46; // pixels that a time needs on the axis

export const clamp = (value, least, most) => Math.min(Math.max(value, least), most);
const twoDigits = (number) => String(number).padStart(2, "0");

export function clock(minute) {
  const rest = ((minute % DAY) + DAY) % DAY;
  return `${twoDigits(Math.floor(rest / HOUR))}:${twoDigits(rest % HOUR)}`;
}

export const duration = (minutes) => `${Math.floor(minutes / HOUR)}:${twoDigits(minutes % HOUR)}`;

const dateAt = (date, minute) => new Date(Date.parse(`${date}T00:00Z`) + minute * 60_000);

/** A minute as the server reads it: `2019-07-11T22:30`. */
export const moment = (date, minute) => dateAt(date, minute).toISOString().slice(0, 16);

const DAY_FORMS = {
  full: { weekday: "long", day: "numeric", month: "long", year: "numeric" },
  long: { weekday: "short", day: "numeric", month: "short" },
  short: { day: "numeric", month: "short" },
};
const dayFormats = new Map();

/** The day on which a minute falls, in one of DAY_FORMS or, if "narrow", as its number alone. */
export function dayName(date, minute, language, form = "long") {
  const day = dateAt(date, minute);
  if (form === "narrow") return String(day.getUTCDate());
  if (!dayFormats.has(language + form)) {
    const parts = { timeZone: "UTC", ...DAY_FORMS[form] };
    dayFormats.set(language + form, new Intl.DateTimeFormat(language === "en" ? "en-GB" : language, parts));
  }
  return dayFormats.get(language + form).format(day);
}

/** Maps the minutes from `first` to `last` onto pixels, so that `span` minutes fill `width`. */
export class TimeScale {
  constructor(first, last, span, width) {
    this.first = first;
    this.last = last;
    this.span = clamp(span, Math.min(HOUR, last - first), last - first);
    this.perMinute = width / this.span;
    this.length = this.x(last);
    this.step = STEPS.find((step) => step * this.perMinute >= TICK_GAP) ?? DAY;
  }

  x(minute) {
    return (minute - this.first) * this.perMinute;
  }

  minute(x) {
    return this.first + x / this.perMinute;
  }

  /** The multiples of `step` between two times. */
  ticks(from, to, step = this.step) {
    const ticks = [];
    const end = Math.min(to, this.last);
    for (let at = Math.ceil(Math.max(from, this.first) / step) * step; at <= end; at += step) ticks.push(at);
    return ticks;
  }
}
