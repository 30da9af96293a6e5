import type { ZodType } from 'zod';

export type EventValue = string | File;

/** Submitted values by event id. A Map, because a name may be anything, `__proto__` included. */
export type EventParams = ReadonlyMap<string, readonly EventValue[]>;

export type EventSource = Iterable<readonly [string, EventValue]> | Readonly<Record<string, EventValue>>;

export interface EventInput {
  /** Where read events come from. */
  readonly query?: EventSource | undefined;
  /** Where write events come from: the body of a POST. */
  readonly body?: EventSource | undefined;
}

export interface EventOptions {
  /**
   * What the schema is given. `one` (the default): the last value sent. `many`: all of them, as an array.
   * `group`: everything named `<event>.<rest>`, as a Map from `<rest>` to an array of values.
   */
  readonly takes?: 'one' | 'many' | 'group';
}

export interface ViewPortEvent extends EventOptions {
  readonly source: keyof EventInput;
  readonly schema: ZodType;
  apply(value: unknown): unknown;
}

export type ViewPortEvents = Readonly<Record<string, ViewPortEvent>>;

export const NO_EVENTS: ViewPortEvents = Object.freeze({});

/** An event whose value its viewport does not accept. */
export class EventError extends Error {
  override readonly name = 'EventError';
  readonly event: string;

  constructor(event: string, reason: string) {
    super(`${event}: ${reason}`);
    this.event = event;
  }
}

/**
 * An event from the query string. It may change what is shown, and nothing else.
 *
 * @example
 * class Calendar extends ViewPort {
 *   month = 1;
 *   override events(): ViewPortEvents {
 *     return { month: readEvent(z.coerce.number().int().min(1).max(12), (month) => (this.month = month)) };
 *   }
 * }
 */
export function readEvent<T>(schema: ZodType<T>, apply: (value: T) => unknown, options?: EventOptions): ViewPortEvent {
  return { source: 'query', schema, apply, takes: options?.takes ?? 'one' };
}

/**
 * An event from the body of a POST.
 *
 * @example
 * class Newsletter extends ViewPort {
 *   override events(): ViewPortEvents {
 *     return { join: writeEvent(z.email(), (address) => this.context.flash(`Sent to ${address}.`)) };
 *   }
 * }
 */
export function writeEvent<T>(schema: ZodType<T>, apply: (value: T) => unknown, options?: EventOptions): ViewPortEvent {
  return { source: 'body', schema, apply, takes: options?.takes ?? 'one' };
}

export function toParams(source: EventSource = []): EventParams {
  const params = new Map<string, EventValue[]>();
  for (const [name, value] of Symbol.iterator in source ? source : Object.entries(source)) {
    const values = params.get(name);
    if (values) values.push(value);
    else params.set(name, [value]);
  }
  return params;
}

function sentValue(id: string, { takes }: ViewPortEvent, params: EventParams): unknown {
  if (takes === 'many') return params.get(id);
  if (takes !== 'group') return params.get(id)?.at(-1);
  let group: Map<string, readonly EventValue[]> | undefined;
  for (const [name, values] of params) {
    if (name[id.length] !== '.' || !name.startsWith(id)) continue;
    group ??= new Map();
    group.set(name.slice(id.length + 1), values);
  }
  return group;
}

/** Applies those of `events` that were sent under one of `prefixes`, in the order of their declaration. */
export async function applyDeclared(
  events: ViewPortEvents,
  prefixes: readonly string[],
  params: Record<keyof EventInput, EventParams>,
): Promise<void> {
  const ids = [...params.query.keys(), ...params.body.keys()];
  const used = prefixes.filter((prefix) => ids.some((id) => id.startsWith(prefix)));
  for (const [name, event] of Object.entries(events)) {
    for (const prefix of used) {
      const sent = sentValue(prefix + name, event, params[event.source]);
      if (sent === undefined) continue;
      const parsed = event.schema.safeParse(sent);
      if (!parsed.success) throw new EventError(prefix + name, parsed.error.issues[0]?.message ?? 'invalid value');
      await event.apply(parsed.data);
      break;
    }
  }
}
