import { z } from 'zod';
import { date } from '../model/types/date.ts';
import { applyDeclared, EventError, readEvent, toParams, type ViewPortEvents } from '../stack/events.ts';
import type { ViewPort } from '../stack/viewport.ts';
import { ChosenPeriod, type Days, type PeriodName } from './period.ts';

export interface PeriodOptions {
  /** The periods to choose from. By default `7d`, `30d`, `90d` and `12m`. */
  readonly periods?: readonly PeriodName[] | undefined;
  /** The one that the page opens with: `30d` if that is among them, and else the first. */
  readonly period?: PeriodName | undefined;
}

const PERIODS: readonly PeriodName[] = ['7d', '30d', '90d', '12m'];
const DAY_TEXT = z.string().refine((text) => date.holds(text), 'must be a day, such as 2026-03-31');
const UNSET = { period: undefined, from: undefined, to: undefined };

/** The choice of a period, as a dashboard's URL has it: `?period=90d`, or `?from=2026-01-01&to=2026-03-31`. */
export class PeriodControl {
  readonly #owner: ViewPort;
  readonly #names: readonly PeriodName[];
  readonly #initial: PeriodName;
  #name: PeriodName;
  #from: string | undefined;
  #to: string | undefined;

  /** @internal */
  constructor(owner: ViewPort, { periods = PERIODS, period }: PeriodOptions) {
    this.#owner = owner;
    this.#initial = period ?? (periods.includes('30d') ? '30d' : (periods[0] ?? 'all'));
    this.#names = periods.includes(this.#initial) ? periods : [this.#initial, ...periods];
    this.#name = this.#initial;
  }

  /** @internal */
  events(): ViewPortEvents {
    const names = z.enum(this.#names, `must be one of ${this.#names.join(', ')}`);
    return {
      period: readEvent(names, (name) => (this.#name = name)),
      from: readEvent(DAY_TEXT, (day) => (this.#from = day)),
      to: readEvent(DAY_TEXT, (day) => (this.#to = day)),
    };
  }

  /** @internal Reads the URL ahead of the other events, because the tiles that take those are made for a period. */
  async read(): Promise<ChosenPeriod> {
    const owner = this.#owner;
    const prefixes = [`${owner.location}:`, ...(owner.inFocus ? [''] : [])];
    await applyDeclared(this.events(), prefixes, { query: toParams(owner.window.query), body: toParams() });
    if ((this.#from === undefined) !== (this.#to === undefined)) {
      throw new EventError(owner.eventId(this.#from ? 'to' : 'from'), 'is missing: a period needs both of its ends');
    }
    return new ChosenPeriod(this.ownDays ?? this.#name, owner.context);
  }

  /** The days that the visitor has typed, if they have. */
  get ownDays(): Days | undefined {
    const [from, to] = [this.#from, this.#to].sort();
    return from && to ? { from, to } : undefined;
  }

  get choices(): { label: string; uri: string; current: boolean }[] {
    return this.#names.map((name) => ({
      label: new ChosenPeriod(name, this.#owner.context).label,
      uri: this.#owner.uriWith({ ...UNSET, period: name === this.#initial ? undefined : name }),
      current: name === this.#name && !this.ownDays,
    }));
  }

  /** What the form for other days must send along, so that the rest of the page stays as it is. */
  get state(): { name: string; value: string }[] {
    const query = this.#owner.uriWith(UNSET).slice(this.#owner.window.path.length);
    return Array.from(new URLSearchParams(query), ([name, value]) => ({ name, value }));
  }
}
