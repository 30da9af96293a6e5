import type { Collection } from '../model/collection.ts';
import { readable } from '../model/field.ts';
import type { Condition, GivenCondition, Selection, Where } from '../model/query.ts';
import type { WindowContext } from '../stack/window.ts';
import { withinSight } from './within-sight.ts';

/** Written as a method, so that options for one kind of record still pass for those of any. */
type ConditionOf<T> = { of(c: WindowContext): GivenCondition<T> | false | undefined }['of'];

export interface TabOptions<T = unknown> {
  /** By default, its name in words. */
  readonly label?: string | undefined;
  /** Its records. A function that gives `false` or undefined keeps the tab from this caller. */
  readonly where?: Where<T> | ConditionOf<T> | undefined;
  /** `false` saves the query that counts its records. */
  readonly count?: boolean | undefined;
}

export type TabsOption<T = unknown> = Readonly<Record<string, TabOptions<T>>>;

/** A tab as one caller has it. */
export interface Tab {
  readonly name: string;
  readonly label: string;
  readonly condition: Condition | undefined;
  readonly counted: boolean;
}

/** The tab that every list with tabs has. It narrows nothing. */
export const ALL = 'all';

/** The tabs that the caller has, in order. `all` comes first, unless the app has given it a place. */
export function tabsFor(collection: Collection, tabs: TabsOption, context: WindowContext): Tab[] {
  const entries = Object.entries(tabs);
  if (!Object.hasOwn(tabs, ALL)) entries.unshift([ALL, {}]);
  return entries.flatMap(([name, { label, where, count = true }]) => {
    const given: Condition | false | undefined = typeof where === 'function' ? (where(context) ?? false) : where;
    const condition = given === false || given === undefined ? given : withinSight(collection, given, context);
    if (condition === false) return [];
    return { name, label: label ?? (name === ALL ? 'list.tab_all' : readable(name)), condition, counted: count };
  });
}

export function withinTab(selection: Selection, tab: Tab | undefined): Selection {
  if (tab?.condition === undefined) return selection;
  return { ...selection, where: [...(selection.where ?? []), tab.condition] };
}

export function tabMistakes(tabs: TabsOption = {}): string[] {
  return Object.entries(tabs).flatMap(([name, tab]) => {
    if (name === '') return 'a tab needs a name.';
    if (name === ALL) return tab.where === undefined ? [] : `"${ALL}" has every record, and takes no "where".`;
    return tab.where === undefined ? `"${name}" needs a "where", such as { where: { status: 'open' } }.` : [];
  });
}
