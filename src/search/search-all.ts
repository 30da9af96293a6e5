import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Context } from '../http/context.ts';
import { enter } from '../http/enter.ts';
import type { Route } from '../http/route.ts';
import { OutOfTime, withinTime } from '../model/time-limit.ts';
import { withQuery } from '../stack/window.ts';
import { type Hits, hitsOf } from './hits.ts';
import { type Target, targetsOf } from './targets.ts';

/** The part of the budget that one list may take in each round, so that a few large tables do not starve the rest. */
const SHARES = [1 / 40, 1 / 4];
const REST_TIME = 10 * 60_000;

/** A list, with its address for the same search. */
export interface SearchedList {
  readonly label: string;
  readonly uri: string;
}

export interface Findings {
  readonly found: readonly (SearchedList & Hits)[];
  /** They ran out of time, or failed. */
  readonly unfinished: readonly SearchedList[];
}

/** Until when a view is left alone: one that the database could not stop, as SQLite cannot while it adds one up. */
const resting = new WeakMap<Route, number>();

class Search {
  readonly #c: Context;
  readonly #query: string;
  readonly #budget: number;
  readonly #deadline: number;
  readonly #finished = new Map<Target, Hits | undefined>();
  readonly #failed = new Set<Target>();

  constructor(c: Context, text: string, budget: number) {
    this.#c = c;
    this.#query = withQuery('', [['q', text]]);
    this.#budget = budget;
    this.#deadline = performance.now() + budget;
  }

  async run(): Promise<Findings> {
    const targets = targetsOf(this.#c);
    for (const share of SHARES) {
      for (const target of targets.filter((each) => this.#isDue(each))) {
        const time = Math.min(this.#budget * share, this.#deadline - performance.now());
        if (time <= 0 || this.#c.req.raw.signal.aborted) break;
        await this.#attempt(target, time);
        // SQLite never waits, so other requests would not get a turn.
        await nextTurn();
      }
    }
    return {
      found: targets.flatMap((target) => {
        const hits = this.#finished.get(target);
        return hits?.hits.length ? { ...this.#listOf(target), ...hits } : [];
      }),
      unfinished: targets.filter((target) => !this.#finished.has(target)).map((target) => this.#listOf(target)),
    };
  }

  #isDue(target: Target): boolean {
    const isResting = performance.now() < (resting.get(target.route) ?? 0);
    return !this.#finished.has(target) && !this.#failed.has(target) && !isResting;
  }

  async #attempt(target: Target, time: number): Promise<void> {
    const { route, resource } = target;
    const started = performance.now();
    const left = (): number => this.#deadline - performance.now();
    try {
      const c = await withinTime(this.#c, left(), () => enter(this.#c, route, this.#query));
      this.#finished.set(target, c && (await withinTime(c, Math.min(time, left()), () => hitsOf(c, target))));
    } catch (error) {
      if (!(error instanceof OutOfTime)) {
        this.#failed.add(target);
        this.#c.log.error({ err: error }, `The search of ${route.pattern || '/'} failed`);
      }
    }
    const ended = performance.now();
    if (!resource.collection.hasKey && ended - started > time + this.#budget / 2) resting.set(route, ended + REST_TIME);
  }

  #listOf({ route, resource }: Target): SearchedList {
    return { label: resource.title(this.#c), uri: (this.#c.routing.pathOf(route) || '/') + this.#query };
  }
}

/** Searches each list that the caller may search, one after another, for at most `budget` milliseconds. */
export function searchAll(c: Context, text: string, budget: number): Promise<Findings> {
  return new Search(c, text, budget).run();
}
