import type { BlockPlan, FieldPlan } from '../../input/plan.ts';
import { hasLinkedRows, isToMany } from '../../model/field.ts';
import type { ControlKind } from '../../model/types/field-type.ts';
import { type EventParams, type EventSource, toParams } from '../../stack/events.ts';
import type { ScreenContext } from '../context.ts';
import { Seal } from './shown.ts';
import { Submitted } from './submitted.ts';

/** Text that a person sent in a form. */
export interface TypedText {
  /** Which field, in which row: "Order line 2: Quantity". */
  readonly label: string;
  readonly text: string;
}

/**
 * Where a form takes text, and under what labels. With it a POST can be read when there is no record left to make the
 * form from, and an app's options, which may count on that record, cannot be asked.
 */
type Outline = readonly OutlineField[];

type OutlineField = readonly [name: string, label: string, kind: 'text' | 'one' | 'rows' | 'links', inner?: Outline];

const CONTROL = 'field.@outline';
const UNTYPED: readonly ControlKind[] = ['password', 'hidden', 'file', 'choice', 'boolean'];

function outlineField({ field, options, nested }: FieldPlan, { locale }: ScreenContext): OutlineField | undefined {
  const { name, type, relation } = field;
  if (type.writeOnly || UNTYPED.includes(type.control ?? 'text')) return undefined;
  const label = options.label === undefined ? locale.fieldLabel(field) : locale.t(options.label);
  if (!relation) return [name, label, 'text'];
  const inRows = relation.kind === 'oneToMany' || hasLinkedRows(field);
  if (!inRows || !nested) return [name, label, isToMany(field) ? 'links' : 'one'];
  return [name, locale.collectionLabel(nested.collection, 'singular'), 'rows'];
}

function outlineOf({ fields }: BlockPlan, context: ScreenContext): Outline {
  return fields.flatMap((plan): Outline => {
    const place = (plan.creatable || plan.updatable) && outlineField(plan, context);
    if (!place) return [];
    const [name, label, kind] = place;
    return [plan.nested ? [name, label, kind, outlineOf(plan.nested, context)] : place];
  });
}

function userMark(context: ScreenContext): string {
  return context.sign('form user', JSON.stringify(context.user?.id ?? null)).split('.')[0] ?? '';
}

/** For the control `field.@outline`. It marks its user, or a reload would show their text to the browser's next one. */
export function sealOutline(plan: BlockPlan, context: ScreenContext): string {
  return new Seal(context, []).close('outline', [userMark(context), outlineOf(plan, context)]);
}

function entriesAt(
  place: OutlineField,
  sent: Submitted,
  around: readonly string[],
  context: ScreenContext,
): TypedText[] {
  const [, label, kind, inner = []] = place;
  const own = (texts: readonly (string | undefined)[]): TypedText[] =>
    texts.flatMap((text) => (text?.trim() ? { label: [...around, label].join(': '), text } : []));
  const inside = (block: Submitted, name: string): TypedText[] => entriesIn(inner, block, [...around, name], context);
  if (kind === 'text') return own([sent.text() ?? [sent.text('from'), sent.text('to')].filter(Boolean).join('-')]);
  if (kind === 'rows') {
    return [...new Set(sent.texts('row'))].flatMap((id, index) =>
      sent.at(id).has('removed')
        ? []
        : inside(sent.at(id), context.locale.t('form.row', { name: label, number: index + 1 })),
    );
  }
  const names = own([sent.text('search'), ...sent.texts('new')]);
  if (kind === 'one') return [...names, ...inside(sent, label)];
  return [...names, ...[...new Set(sent.texts())].flatMap((key) => inside(sent.at(key), `${label} (${key})`))];
}

function entriesIn(outline: Outline, sent: Submitted, around: readonly string[], context: ScreenContext): TypedText[] {
  return outline.flatMap((place) => entriesAt(place, sent.at(place[0]), around, context));
}

function allEntries(values: EventParams, context: ScreenContext, anyUser = false): TypedText[] {
  const sent = new Submitted(values);
  const [user, outline = []] = new Seal(context, []).open<[string, Outline]>('outline', sent.text('outline')) ?? [];
  return anyUser || user === userMark(context) ? entriesIn(outline, sent, [], context) : [];
}

function groupAt(params: EventParams, prefix: string): EventParams {
  return new Map(
    [...params].flatMap(([name, sent]) => (name.startsWith(prefix) ? [[name.slice(prefix.length), sent]] : [])),
  );
}

/**
 * The text in a form's POST, but for passwords. It reads nothing else, so it tells nothing of any record.
 * `anyUser` is for a request that failed before its user was known.
 */
export function entriesOf(body: EventSource, context: ScreenContext, anyUser: boolean): TypedText[] {
  const params = toParams(body);
  const control = [...params.keys()].find((name) => name.endsWith(CONTROL));
  if (control === undefined) return [];
  return allEntries(groupAt(params, control.slice(0, control.lastIndexOf('@'))), context, anyUser);
}

/** The text that a form's `values` have for the inputs at `paths`. */
export function entriesUnder(paths: readonly string[], values: EventParams, context: ScreenContext): TypedText[] {
  const isUnder = (name: string): boolean => paths.some((path) => name === path || name.startsWith(`${path}.`));
  const leadsThere = (name: string): boolean => name === '@outline' || name.endsWith('.@row');
  return allEntries(new Map([...values].filter(([name]) => leadsThere(name) || isUnder(name))), context);
}
