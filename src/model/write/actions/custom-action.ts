import type { output, ZodObject } from 'zod';
import type { ModelContext } from '../../context.ts';
import type { Related } from '../../domain.ts';
import type { FieldOptions } from '../../field.ts';
import type { ModelObject } from '../../record.ts';

type InputOf<S> = S extends ZodObject ? output<S> : Record<string, never>;

/** The records behind a member that is a relation to one, or to several. */
type Chosen<V> = Related<V extends readonly (infer Each)[] ? Each : V>;

interface ActionOptions<S extends ZodObject | undefined> {
  /** A message id or plain text. By default, the action's name made readable. */
  readonly label?: string;
  /** What the action asks for. Screens make a form of it. */
  readonly input?: S;
  /** More about the fields of `input`, by name. */
  readonly fields?: {
    readonly [K in keyof InputOf<S>]?: FieldOptions<
      never,
      NonNullable<InputOf<S>[K]>,
      Chosen<InputOf<S>[K]>,
      InputOf<S>
    >;
  };
  /** It removes data, so screens ask first and mark its button. */
  readonly destructive?: boolean;
  /** Say `false` if it does more than change rows, such as paying a refund. Its form warns, and it gets no Undo. */
  readonly undoable?: boolean;
  /**
   * Its buttons run it at once, with no confirmation. Only for an action with no `input`.
   * @example action({ oneClick: true, apply: (ticket: Ticket) => ticket.close() })
   */
  readonly oneClick?: [S] extends [ZodObject] ? false : boolean;
}

export interface RecordActionOptions<T, S extends ZodObject | undefined> extends ActionOptions<S> {
  readonly on?: 'record';
  /** It also takes a selection, and is applied to each record of it, all or nothing. */
  readonly bulk?: boolean;
  /** Whether the action makes sense for this record. */
  when?(record: ModelObject<T>, context: ModelContext): boolean;
  /** Runs in the transaction. Changes to `entity` are saved. It may return a message, a `File` or `goTo(…)`. */
  apply(entity: T, input: InputOf<S>, context: ModelContext): unknown;
}

export interface CollectionActionOptions<S extends ZodObject | undefined> extends ActionOptions<S> {
  readonly on: 'collection';
  /** Runs in the transaction. It may return a message, a `File` or `goTo(…)`. */
  apply(input: InputOf<S>, context: ModelContext): unknown;
}

/** An app's own action on records of type `T` with the input schema `S`, before it is given to a collection under a name. */
export interface CustomAction<T = never, S = ZodObject | undefined> {
  readonly on: 'collection' | 'record';
  readonly label: string | undefined;
  readonly input: S;
  readonly fields: Readonly<Record<string, FieldOptions<unknown> | undefined>>;
  readonly bulk: boolean;
  readonly destructive: boolean;
  readonly undoable?: boolean | undefined;
  readonly oneClick?: boolean | undefined;
  readonly when: ((record: ModelObject, context: ModelContext) => boolean) | undefined;
  /** An action on the collection ignores `entity`. */
  readonly apply: (entity: T, input: object, context: ModelContext) => unknown;
}

/** Any action on `T`. The compiler infers its input schema as `S`. */
export type ActionNoting<T, S> = CustomAction<T, S> | CustomAction<T>;

/**
 * Matches no call. The compiler puts off a generic call that may return a function until the surrounding call has
 * inferred its other types, and only then can an action inside `collection({ … })` know its item.
 */
export function action<T>(options: never, unused: never): () => T;
/** Declares an action on a collection as a whole, for its `actions`. */
export function action<S extends ZodObject | undefined = undefined>(
  options: CollectionActionOptions<S>,
): CustomAction<unknown, NoInfer<S>>;
/**
 * Declares an action on a record, for the `actions` of its collection.
 *
 * @example
 * const restock = action({
 *   input: z.object({ copies: z.int().positive() }),
 *   apply(book: { stock: number }, { copies }) {
 *     book.stock += copies;
 *   },
 * });
 */
export function action<T = never, S extends ZodObject | undefined = undefined>(
  options: RecordActionOptions<T, S>,
): CustomAction<T, NoInfer<S>>;
export function action<T, S extends ZodObject | undefined>(
  options: RecordActionOptions<T, S> | CollectionActionOptions<S>,
): CustomAction<T> | (() => T) {
  if (options.oneClick && options.input)
    throw new Error('An action with an "input" needs its form, so it cannot be "oneClick".');
  const shared = {
    label: options.label,
    input: options.input,
    fields: (options.fields ?? {}) as CustomAction['fields'],
    destructive: options.destructive ?? false,
    undoable: options.undoable,
    oneClick: options.oneClick,
  };
  if (options.on === 'collection') {
    const apply: CustomAction<T>['apply'] = (_, input, context) => options.apply(input as InputOf<S>, context);
    return { ...shared, on: 'collection', bulk: false, when: undefined, apply };
  }
  return {
    ...shared,
    on: 'record',
    bulk: options.bulk ?? false,
    when: options.when as CustomAction['when'],
    apply: (entity, input, context) => options.apply(entity, input as InputOf<S>, context),
  };
}
