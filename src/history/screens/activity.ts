import { readEvent, type ViewPortEvents } from 'viewstack';
import { z } from 'zod';
import type { EntryFilter } from '../log.ts';
import { enterOffers, offersOf } from '../offers.ts';
import { TIME } from './entries.ts';
import { HistoryView } from './history-view.ts';

const HOUR = 3_600_000;
const NAME = z
  .string()
  .max(191)
  .regex(/^[^\0]*$/);
const DATE = z.iso.date().regex(/^[12]/).or(z.literal(''));
const SCHEMAS = { user: NAME, collection: NAME, from: DATE, to: DATE };

/** Everyone's changes, by user, collection and date. */
export class Activity extends HistoryView {
  static override layout = 'history/activity';
  /** The filters, as they were typed. */
  readonly chosen = { user: '', collection: '', from: '', to: '' };

  /** Those that the caller can choose among. */
  get collections(): { readonly name: string; readonly label: string }[] {
    const { context } = this;
    return [...this.log.collections.chosen]
      .filter((each) => offersOf(context, each).length > 0)
      .map((each) => ({ name: each.name, label: context.locale.collectionLabel(each, 'plural') }))
      .sort((one, other) => one.label.localeCompare(other.label, context.locale.tag));
  }

  get isFiltered(): boolean {
    return Object.values(this.chosen).some(Boolean);
  }

  protected get filter(): EntryFilter {
    const { user, collection, from, to } = this.chosen;
    if (collection && !this.collections.some(({ name }) => name === collection)) this.context.notFound();
    const dayAfter = to && new Date(Date.parse(to) + 24 * HOUR).toISOString().slice(0, 10);
    return {
      user: user.trim(),
      collection: collection || undefined,
      from: this.#startOf(from),
      until: this.#startOf(dayAfter),
    };
  }

  override events(): ViewPortEvents {
    const filters = Object.entries(SCHEMAS).map(([name, schema]) => [
      name,
      readEvent(schema, (value) => void Object.assign(this.chosen, { [name]: value })),
    ]);
    return { ...Object.fromEntries(filters), ...super.events() };
  }

  override async load(): Promise<void> {
    await enterOffers(this.context, this.log.collections.all);
    await super.load();
  }

  /** In the caller's time zone. Where the clocks go forward at midnight, a day starts at one. */
  #startOf(date: string): number | undefined {
    if (date === '') return undefined;
    const at = (time: string): number => Number(TIME.type.parse(`${date}T${time}`, TIME, this.context.locale));
    try {
      return at('00:00');
    } catch {
      return at('01:00');
    }
  }
}
