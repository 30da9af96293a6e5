import { setImmediate as nextTurn } from 'node:timers/promises';
import {
  type Field,
  formatKey,
  InputError,
  type ModelContext,
  type ModelObject,
  type Query,
  type Reference,
  type Relation,
} from 'viewstack';

/** How a column names related records. With neither, a cell may have a label or a key. */
export const NAMINGS = ['label', 'key'] as const;

const PAGE_SIZE = 2000;
const KEYS_AT_ONCE = 500;

const folded = (text: string): string => text.trim().normalize().toLowerCase();

/** One record, or `SEVERAL`. */
const SEVERAL = Symbol('several');
type Index = Map<string, Reference | typeof SEVERAL>;

function note(index: Index, text: string, record: Reference): void {
  const known = index.get(text);
  index.set(text, known === undefined || (known !== SEVERAL && known.segment === record.segment) ? record : SEVERAL);
}

/** Finds the records that one column names. It keeps only those, however large their table is. */
export class RelatedRecords {
  readonly #field: Field;
  readonly #context: ModelContext;
  readonly #naming: string | undefined;
  readonly #wanted = new Set<string>();
  readonly #byLabel: Index = new Map();
  readonly #byFoldedLabel: Index = new Map();
  readonly #byKey: Index = new Map();

  constructor(field: Field, context: ModelContext, naming: string | undefined) {
    this.#field = field;
    this.#context = context;
    this.#naming = naming;
  }

  want(text: string): void {
    this.#wanted.add(text.trim());
  }

  /** A label may be made by the app's code, and no database folds case as we do. So labels are read, and not searched. */
  async load(): Promise<void> {
    const labels = new Set(this.#naming === 'key' ? [] : [...this.#wanted].map(folded));
    const { optionLabel, optionValue } = this.#field.options;
    for await (const records of this.#candidates()) {
      for (const { key, segment, label, values } of records) {
        const record = { key, segment, label };
        for (const name of [
          label,
          optionLabel && values[optionLabel],
          optionValue && String(values[optionValue] ?? ''),
        ]) {
          if (typeof name !== 'string' || !labels.has(folded(name))) continue;
          note(this.#byLabel, name.trim(), record);
          note(this.#byFoldedLabel, folded(name), record);
        }
        const texts = this.#naming === 'label' ? [] : [segment, String(key)];
        for (const text of texts) if (this.#wanted.has(text)) note(this.#byKey, text, record);
      }
    }
  }

  find(given: string): Reference | InputError {
    const text = given.trim();
    const { matchCase } = this.#field.options;
    const named = this.#byLabel.get(text) ?? (matchCase ? undefined : this.#byFoldedLabel.get(folded(text)));
    const keyed = this.#byKey.get(text);
    const refuse = (id: string): InputError => new InputError(this.#context.locale.t(id, { text }));
    if (named === SEVERAL || keyed === SEVERAL) return refuse('import.several_related');
    if (named && keyed && named.segment !== keyed.segment) return refuse('import.label_or_key');
    return named ?? keyed ?? refuse('import.no_related');
  }

  async *#candidates(): AsyncGenerator<readonly ModelObject[]> {
    const { target } = this.#field.relation as Relation;
    const { where, optionLabel, optionValue } = this.#field.options;
    const condition = typeof where === 'function' ? where(this.#context) : where;
    const fields = [optionLabel, optionValue].flatMap((name) =>
      name && target.visiblePath(name, this.#context) ? name : [],
    );
    const query: Query = { fields, where: condition === undefined ? undefined : [condition] };
    if (this.#naming === 'key') {
      const keys = [...this.#wanted].flatMap((text) => {
        const key = target.parseKey(formatKey(text)) ?? target.parseKey(text);
        return key === undefined ? [] : [key];
      });
      for (let at = 0; at < keys.length; at += KEYS_AT_ONCE) {
        yield (await target.list({ ...query, keys: keys.slice(at, at + KEYS_AT_ONCE) }, this.#context)).records;
        await nextTurn();
      }
      return;
    }
    const sort = target
      .fields(this.#context)
      .flatMap(({ name, primary, relation }) => (primary && !relation ? name : []));
    let place: Query = {};
    for (let offset = PAGE_SIZE, more = this.#wanted.size > 0; more; offset += PAGE_SIZE) {
      const page = await target.list({ ...query, ...place, sort, limit: PAGE_SIZE }, this.#context);
      yield page.records;
      more = page.hasMore;
      place = page.endCursor === undefined ? { offset } : { after: page.endCursor };
      await nextTurn();
    }
  }
}
