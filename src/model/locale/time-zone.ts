import { cached } from '../bounded-cache.ts';

const DAY = 86_400_000;
const KEPT_DAYS = 20_000;
/** No zone has kept an offset for less than a week. */
const STEP = 6 * DAY;
const STRETCH = 60 * STEP;
const KEPT_STRETCHES = 1000;

/** Converts between instants and wall-clock times. A wall-clock time is given as the instant that reads so in UTC. */
export class TimeZone {
  readonly name: string;
  readonly #intl: Intl.DateTimeFormat;
  readonly #offsetAtDayStart = cached(KEPT_DAYS, (day: number) => this.#askOffset(day * DAY));
  readonly #changesInStretch = cached(KEPT_STRETCHES, (index: number) => this.#findChanges(index * STRETCH));

  constructor(name: string) {
    try {
      this.#intl = new Intl.DateTimeFormat('en-US', { timeZone: name, timeZoneName: 'longOffset' });
    } catch (cause) {
      throw new Error(`"${name}" is not a time zone. Use an IANA name, such as "Europe/Berlin" or "UTC".`, { cause });
    }
    this.name = name;
  }

  wallTime(instant: number): number {
    return instant + this.#offset(instant);
  }

  /** None where the clocks skip that time, and two (the earlier first) where they repeat it. */
  instantsAt(wallTime: number): number[] {
    const offsets = new Set([this.#offset(wallTime - DAY), this.#offset(wallTime + DAY)]);
    return [...offsets].map((offset) => wallTime - offset).filter((instant) => this.wallTime(instant) === wallTime);
  }

  /** The instants after `from`, and up to `to`, at which the clocks change. */
  changesBetween(from: number, to: number): number[] {
    if (this.name === 'UTC') return [];
    const changes: number[] = [];
    for (let index = Math.floor(from / STRETCH); index * STRETCH < to; index++) {
      changes.push(...this.#changesInStretch(index));
    }
    return changes.filter((instant) => instant > from && instant <= to);
  }

  #findChanges(start: number): number[] {
    const changes: number[] = [];
    let offset = this.#askOffset(start);
    for (let end = start + STEP; end <= start + STRETCH; end += STEP) {
      const next = this.#askOffset(end);
      if (next === offset) continue;
      let [before, after] = [end - STEP, end];
      while (after - before > 1000) {
        const middle = Math.floor((before + after) / 2000) * 1000;
        if (this.#askOffset(middle) === offset) before = middle;
        else after = middle;
      }
      changes.push(after);
      offset = next;
    }
    return changes;
  }

  #offset(instant: number): number {
    if (this.name === 'UTC') return 0;
    const day = Math.floor(instant / DAY);
    const offset = this.#offsetAtDayStart(day);
    // No zone changes its clocks and changes them back within one day.
    return offset === this.#offsetAtDayStart(day + 1) ? offset : this.#askOffset(instant);
  }

  #askOffset(instant: number): number {
    const [, sign, hours = 0, minutes = 0, seconds = 0] =
      /GMT(\D)(\d\d):(\d\d)(?::(\d\d))?/.exec(this.#intl.format(instant)) ?? [];
    const size = (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds)) * 1000;
    return sign === '+' ? size : 0 - size;
  }
}
