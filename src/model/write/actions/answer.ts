import type { ActionResult } from '../../action.ts';
import type { Collection } from '../../collection.ts';
import type { ModelContext } from '../../context.ts';
import { ValidationError } from '../../errors.ts';
import { formatKey } from '../../key.ts';
import type { Key } from '../../record.ts';
import { collectionMeant } from '../../relation-to.ts';
import { isKey } from '../shapes.ts';

/** What `goTo` gives. */
export class Destination {
  /** @internal */
  readonly place: string | { readonly target: object; readonly key: Key };
  /** @internal */
  readonly message: string | undefined;

  /** @internal */
  constructor(place: Destination['place'], message: string | undefined) {
    this.place = place;
    this.message = message;
  }
}

/**
 * For an action to return: it sends the person to a path from the app's root, or to another site.
 *
 * @example
 * const pay = action({ apply: (order: Order) => goTo(`/checkout/${order.reference}`) });
 */
export function goTo(uri: string | URL, message?: string): Destination;
/**
 * For an action to return: it sends the person to a record's page. `target` is an entity or a collection.
 *
 * @example
 * const merge = action({ apply: (ticket: Ticket) => goTo(Ticket, ticket.parent.id, 'Merged.') });
 */
export function goTo(target: object, key: Key, message?: string): Destination;
export function goTo(target: string | object, second?: Key, message?: string): Destination {
  if (typeof target === 'string' || target instanceof URL) {
    const uri = String(target);
    if (/^(\/(?![/\\])|https?:\/\/)/.test(uri)) return new Destination(uri, second as string | undefined);
    throw new TypeError(`goTo takes a path that starts with one "/", or an http(s) address, not "${uri}".`);
  }
  if (isKey(second)) return new Destination({ target, key: second }, message);
  throw new TypeError(`goTo needs the record's key, not ${String(second)}. A new entity has none until it is flushed.`);
}

/** What is said of one record of many would mislead. */
function only<V>(values: Iterable<V>): V | undefined {
  const all = [...values];
  return all.length === 1 ? all[0] : undefined;
}

/** What the calls of one action's `apply` have returned. */
export class Answers {
  readonly #collection: Collection;
  readonly #context: ModelContext;
  readonly #messages = new Set<string>();
  readonly #places = new Map<string, ActionResult['goTo']>();
  #file: File | undefined;

  constructor(collection: Collection, context: ModelContext) {
    this.#collection = collection;
    this.#context = context;
  }

  add(answer: unknown): void {
    if (typeof answer === 'string') this.#messages.add(answer);
    else if (answer instanceof File) this.#addFile(answer);
    else if (answer instanceof Destination) {
      const { place, message } = answer;
      this.add(message);
      if (typeof place === 'string') this.#places.set(place, place);
      else {
        const collection = collectionMeant(this.#collection, place.target);
        this.#places.set(`${collection.name} ${formatKey(place.key)}`, { collection, key: place.key });
      }
    }
  }

  get result(): ActionResult {
    const parts = { message: only(this.#messages), goTo: only(this.#places.values()), file: this.#file };
    return Object.fromEntries(Object.entries(parts).filter(([, part]) => part !== undefined));
  }

  /** Only one can be sent, and to drop the others would misreport. */
  #addFile(file: File): void {
    if (this.#file && this.#file !== file)
      throw new ValidationError([{ path: [], message: this.#context.locale.t('write.one_file') }]);
    this.#file = file;
  }
}
