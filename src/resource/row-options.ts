import { unknownField } from '../listing/shown-fields.ts';
import type { Collection } from '../model/collection.ts';
import type { OwnField } from '../model/query.ts';

export interface EditableOptions<T = unknown> {
  /**
   * The columns whose cells are edited in place, each through the controller's `update` form.
   *
   * @example
   * crud(model.Book, { list: { editable: ['price', 'stock'] } });
   */
  readonly editable?: readonly OwnField<T>[] | undefined;
}

export interface ListRowOptions<T = unknown> extends EditableOptions<T> {
  /**
   * A whole-number field that orders the list. People change it by dragging rows, or with the keyboard.
   *
   * @example
   * crud(model.Genre, { list: { reorder: 'position' } });
   */
  readonly reorder?: OwnField<T> | undefined;
}

interface Ordered extends ListRowOptions {
  readonly sort?: readonly string[] | undefined;
  readonly groupBy?: unknown;
}

function ownFieldMistake(collection: Collection, name: string): string | undefined {
  if (collection.allFields.has(name)) return undefined;
  return unknownField(collection, name) ?? `"${name}" is a field of another record.`;
}

export function editableMistake(collection: Collection, name: string): string | undefined {
  const field = collection.allFields.get(name);
  if (!field) return ownFieldMistake(collection, name);
  const { primary, generated, virtual, options } = field;
  const isClosed = options.hidden === true || options.readOnly === true;
  return isClosed || primary || generated || (virtual && !options.set) ? `no form can change "${name}".` : undefined;
}

function reorderMistake(collection: Collection, name: string, { sort = [], groupBy }: Ordered): string | undefined {
  const field = collection.allFields.get(name);
  if (!field) return ownFieldMistake(collection, name);
  const { type, options } = field;
  if (type.storage !== 'integer' && type.storage !== 'bigint') return `"${name}" is not a whole number.`;
  if (field.primary || field.generated || field.virtual) return `"${name}" cannot be written.`;
  if (options.hidden === true || options.readOnly === true) {
    return `"${name}" is hidden or read-only. To keep it off a screen, use that screen's "exclude".`;
  }
  if (sort.join() !== name || groupBy) return `the list is sorted by "${name}", so leave out its "sort" and "groupBy".`;
  if (field.hasDefault && (field.default ?? undefined) === undefined) return undefined;
  const fill = collection.definition.writer?.largest ? `onCreate: 'next'` : 'an onCreate function';
  return `new records would have no place. Give ${collection.name}.${name} ${fill} in the model.`;
}

export function reorderMistakes(collection: Collection, list: Ordered): string[] {
  const mistake = list.reorder === undefined ? undefined : reorderMistake(collection, list.reorder, list);
  return mistake === undefined ? [] : [`list: reorder: ${mistake}`];
}
