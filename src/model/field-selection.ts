import type { Field } from './field.ts';
import type { FieldPath } from './query.ts';

/** Fields that are drawn together under a label. */
export interface ContainerOptions<T = unknown> {
  readonly label: string;
  readonly fields: readonly FieldPath<T>[];
}

/** HTML attributes, as `attributes()` takes them. They are merged with those that the element has. */
export type Attributes = Readonly<Record<string, unknown>>;

/** What any screen can change about one of its fields. `V` is the class of viewport that draws it. */
export interface FieldScreenOptions<V> {
  readonly label?: string;
  readonly layout?: string;
  readonly layoutArgs?: Readonly<Record<string, unknown>>;
  readonly viewport?: V;
}

/** Which fields a screen has, in what order, and how each is drawn. */
export interface FieldSelection<T, O extends FieldScreenOptions<unknown>> {
  /** Only these, in this order. */
  readonly fields?: readonly FieldPath<T>[] | undefined;
  /** Never these, even if `fields` names them. */
  readonly exclude?: readonly FieldPath<T>[] | undefined;
  /** These first; the others follow. */
  readonly order?: readonly FieldPath<T>[] | undefined;
  readonly fieldOptions?: { readonly [P in FieldPath<T>]?: O } | undefined;
  /** The same options by field type. A field takes its own, else its type's, else those of a parent type. */
  readonly typeOptions?: Readonly<Record<string, O | undefined>> | undefined;
  /** Fields in no container come first. */
  readonly containers?: readonly ContainerOptions<T>[] | undefined;
}

export type AnySelection<O extends FieldScreenOptions<unknown> = FieldScreenOptions<unknown>> = FieldSelection<
  unknown,
  O
>;

/** The names of a screen's fields, in order. `defaults` is what it shows when nothing is said. */
export function selectFields(selection: AnySelection, defaults: () => readonly string[]): string[] {
  const { exclude = [], order = [], containers = [] } = selection;
  const included = selection.fields ?? defaults().concat(...containers.map(({ fields }) => fields));
  const ordered = new Set([...order.filter((name) => included.includes(name)), ...included]);
  return [...ordered].filter((name) => !exclude.includes(name));
}

/** Every field name that a selection mentions, so that a mistyped one can be reported. */
export function namedFields(selection: AnySelection): string[] {
  const { fields = [], exclude = [], order = [], containers = [], fieldOptions = {} } = selection;
  return [...fields, ...exclude, ...order, ...containers.flatMap((each) => each.fields), ...Object.keys(fieldOptions)];
}

function own<O>(options: Readonly<Record<string, O | undefined>> | undefined, name: string): O | undefined {
  return options && Object.hasOwn(options, name) ? options[name] : undefined;
}

/** One field's options: by its name, over those of its type, over those of the type's parents. */
export function optionsFor<O extends FieldScreenOptions<unknown>>(
  selection: AnySelection<O>,
  name: string,
  field: Field,
): Partial<O> {
  const byType = selection.typeOptions ? field.type.lineage.map((type) => own(selection.typeOptions, type)) : [];
  return Object.assign({}, ...byType.reverse(), own(selection.fieldOptions, name));
}
