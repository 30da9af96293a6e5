import { isDeepStrictEqual } from 'node:util';
import {
  type Collection,
  type Context,
  exportValue,
  type Field,
  type Reference,
  showValue,
  valuesOfRow,
} from 'viewstack';
import type { KeptChange } from './log.ts';
import type { Found, Records } from './records.ts';
import type { View } from './sight.ts';
import { changedWords, clipped, type Words } from './words.ts';

export interface ShownValue {
  /** Null for NULL. */
  readonly text: string | null;
  readonly uri?: string | undefined;
}

/** One field of a changed row. A new row has no `before`, and a deleted one no `after`. */
export interface Difference {
  readonly label: string;
  readonly before?: ShownValue | undefined;
  readonly after?: ShownValue | undefined;
  /** In place of those two, for an edit to long text. */
  readonly words?: readonly Words[] | undefined;
}

export interface ShownChange {
  /** `insert`, `update`, `delete`, `link` or `unlink`. */
  readonly kind: string;
  readonly noun: string;
  readonly record: ShownValue;
  /** For a link: the relation's name, and the record at its other end. */
  readonly link: (ShownValue & { readonly label: string }) | undefined;
  readonly differences: readonly Difference[];
}

const LONG_TEXT = 80;
const LINK_KINDS = { insert: 'link', update: 'update', delete: 'unlink' };

export function shownRecord(c: Context, collection: Collection, { record, isGone }: Found): ShownValue {
  return { text: record.label || record.segment, uri: isGone ? undefined : c.recordUri(collection, record) };
}

async function shownValue(c: Context, records: Records, field: Field, value: unknown): Promise<ShownValue> {
  if (value === null) return { text: null };
  const target = field.relation?.target;
  if (value !== undefined && !target) return { text: showValue(field, value, c.locale) };
  const found = target && value !== undefined && (await records.find(target, (value as Reference).segment));
  return target && found ? shownRecord(c, target, found) : { text: c.t('history.not_shown') };
}

async function differenceOf(
  label: string,
  field: Field,
  sides: readonly (ShownValue | undefined)[],
): Promise<Difference> {
  const [was, is] = sides.map((side) => side?.text);
  const isLong = !field.relation && was && is && Math.max(was.length, is.length) > LONG_TEXT;
  const words = isLong ? await changedWords(was, is) : undefined;
  const [before, after] = sides.map((side) => side && { ...side, text: side.text && clipped(side.text) });
  return words ? { label, words } : { label, before, after };
}

async function differencesIn(c: Context, records: Records, change: KeptChange, view: View): Promise<Difference[]> {
  const { collection, kind } = change;
  if (!collection) return [];
  const sides = [change.before, change.after].map((row) => row && valuesOfRow(collection, row, c));
  const readable = new Map(collection.fields(c).map((field) => [field.name, field]));
  const differences: Difference[] = [];
  for (const name of new Set(view.fields)) {
    const field = readable.get(name);
    if (!field || !change.fields.includes(name)) continue;
    const [was, is] = sides.map((values) => values?.[name]);
    // Two files may look alike, and so do two values that cannot be read. Members of one JSON column change together.
    const isSame = was !== undefined && field.type.storage !== 'file' && isDeepStrictEqual(was, is);
    if (kind === 'update' ? isSame : (was ?? is ?? '') === '') continue;
    const shown = await Promise.all(sides.map((values) => values && shownValue(c, records, field, values[name])));
    // Two times within one minute look alike.
    const isBlurred =
      !field.relation && field.type.storage !== 'file' && shown[0]?.text && shown[0].text === shown[1]?.text;
    const exact = isBlurred ? [was, is].map((value) => ({ text: exportValue(field, value, c.locale) })) : shown;
    differences.push(await differenceOf(c.locale.fieldLabel(field), field, was === undefined ? shown : exact));
  }
  return differences;
}

/** A change in the caller's language, with only what `view` lets them see. */
export async function showChange(c: Context, records: Records, change: KeptChange, view: View): Promise<ShownChange> {
  const { collection, link } = view;
  const target = link?.field.relation?.target;
  const noun = c.locale.collectionLabel(collection, 'singular');
  const record = shownRecord(c, collection, view);
  return {
    kind: link ? LINK_KINDS[change.kind] : change.kind,
    // A record that nothing else names is "Ticket 7" already.
    noun: `${record.text} `.startsWith(`${noun} ${[view.record.key].flat().join(', ')} `) ? '' : noun,
    record,
    link: link && target && { label: c.locale.fieldLabel(link.field), ...shownRecord(c, target, link.target) },
    differences: await differencesIn(c, records, change, view),
  };
}
