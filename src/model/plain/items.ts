import { type ZodObject, z } from 'zod';
import type { Collection } from '../collection.ts';
import type { ModelContext } from '../context.ts';
import { excerpt } from '../excerpt.ts';
import type { Field } from '../field.ts';
import { fingerprint } from '../fingerprint.ts';
import { formatKey } from '../key.ts';
import { keyLabel } from '../key-label.ts';
import type { ResolvedPath } from '../query.ts';
import type { FileContent, FileInfo, Key, KeyPart, ModelObject, Values } from '../record.ts';
import { inLabel } from '../types/markdown-excerpt.ts';
import { showValue } from '../types/values.ts';
import { originalName } from '../write/commit/files.ts';
import type { AnyPlainOptions, Item } from './options.ts';

/** An item may be an instance with getters, but a missing field called `constructor` must not find Object's. */
export function member(item: Item, name: string): unknown {
  return Object.hasOwn(item, name) || !(name in Object.prototype) ? item[name] : undefined;
}

function fileInfo(value: unknown): FileInfo {
  if (value instanceof File) return { size: value.size, name: value.name, version: String(value.lastModified) };
  if (value instanceof Blob) return { size: value.size };
  if (value instanceof Uint8Array) return { size: value.length, version: fingerprint(value) };
  return { size: undefined, name: originalName(String(value)), version: String(value) };
}

function allowsNull(schema: z.core.$ZodType): boolean {
  const { def } = (schema as z.core.$ZodTypes)._zod;
  if (def.type === 'pipe') return allowsNull(def.in);
  return def.type === 'nullable' || ('innerType' in def && allowsNull(def.innerType));
}

/** Translates between an app's items and the model's records. */
export class Items {
  readonly options: AnyPlainOptions;
  readonly keyFields: readonly Field[];
  readonly #fields: ReadonlyMap<string, Field>;
  readonly #shape: ZodObject['shape'];

  constructor(options: AnyPlainOptions, fields: readonly Field[], keyFields: readonly Field[]) {
    this.options = options;
    this.keyFields = keyFields;
    this.#fields = new Map(fields.map((field) => [field.name, field]));
    this.#shape = options.schema.shape;
  }

  /** A field's value as the model knows it. */
  read(item: Item, field: Field, context: ModelContext): unknown {
    const value = field.options.get ? field.options.get(item, context) : member(item, field.name);
    if (value === undefined || value === null) return null;
    const { storage } = field.type;
    if (storage === 'file') return fileInfo(value);
    const isIsoText = typeof value === 'string' && storage === 'datetime' && /Z$|[+-]\d\d:\d\d$/.test(value);
    return isIsoText && !Number.isNaN(Date.parse(value)) ? new Date(value) : value;
  }

  keyOf(item: Item, context: ModelContext): Key {
    const parts = this.keyFields.map((field) => {
      const part = this.read(item, field, context);
      if (part === null) throw new Error(`An item of ${this.options.name} has no "${field.name}", which is its key.`);
      return part as KeyPart;
    });
    return parts.length === 1 ? (parts[0] as KeyPart) : parts;
  }

  segmentOf(item: Item, context: ModelContext): string {
    return formatKey(this.keyOf(item, context));
  }

  records(
    collection: Collection,
    items: readonly Item[],
    { paths, excerpts }: { readonly paths: readonly ResolvedPath[]; readonly excerpts: boolean },
    context: ModelContext,
  ): ModelObject[] {
    const naming = collection.labelFor(context);
    const standIns = collection.standInsFor(context);
    const words = (item: Item, parts: readonly ResolvedPath[]): string =>
      parts
        .flatMap(({ field }) => inLabel(field, showValue(field, this.read(item, field, context), context.locale)) || [])
        .join(' ');
    return items.map((item) => {
      const values: Item = Object.create(null);
      for (const { path, field } of paths) {
        const value = this.read(item, field, context);
        values[path] = excerpts && field.type.large ? (excerpt(value) ?? value) : value;
      }
      const key = this.keyOf(item, context);
      const own = typeof naming === 'function' ? naming(item as never) : words(item, naming);
      const label = standIns.reduce((text, path) => text || words(item, [path]), own);
      return { key, segment: formatKey(key), label: label || keyLabel(collection, key, context.locale), values };
    });
  }

  /** The model's values as the app's schema describes them. */
  stored(values: Values): Item {
    return Object.fromEntries(Object.entries(values).map(([name, value]) => [name, this.#storedValue(name, value)]));
  }

  /** A new item: what was left out takes its default, or is null where the schema asks for that. */
  async completed(values: Values): Promise<Item> {
    const entries = Object.entries(this.stored(values));
    for (const [name, field] of this.#fields) {
      if (field.generated || (Object.hasOwn(values, name) && this.#storedValue(name, values[name]) !== undefined))
        continue;
      const filled = await z.safeParseAsync(this.#shape[name], undefined);
      entries.push([name, filled.success ? filled.data : this.#storedValue(name, null)]);
    }
    return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
  }

  #storedValue(name: string, value: unknown): unknown {
    const field = this.#fields.get(name);
    if (!field) return value;
    if (value === null) return allowsNull(this.#shape[name]) ? null : undefined;
    if (field.type.storage !== 'file' || typeof value !== 'object' || !('bytes' in value)) return value;
    const { bytes, name: fileName } = value as FileContent;
    return fileName === undefined ? bytes : new File([bytes as Uint8Array<ArrayBuffer>], fileName);
  }
}
