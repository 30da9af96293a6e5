import type { Collection } from '../../collection.ts';
import { nestedCollection } from '../../field.ts';
import type { Values } from '../../record.ts';
import { isValues, own } from '../shapes.ts';

/** The values of each record in a relation's input, which has not been checked yet. */
function recordsIn(input: Values): Values[] {
  const listed = (name: string): unknown[] => [own(input, name)].flat();
  const holders = [input, ...listed('add'), ...listed('update')].filter(isValues);
  return [...listed('create'), ...holders.map((holder) => own(holder, 'values'))].filter(isValues);
}

/** The fields that a record's input names. Those of nested rows and links are dotted. */
export function namesIn(collection: Collection, input: Values): string[] {
  const names = Object.entries(input).flatMap(([name, value]) => {
    const field = value === undefined ? undefined : collection.allFields.get(name);
    const behind = field && nestedCollection(field);
    if (!behind || !isValues(value)) return field ? [name] : [];
    const nested = recordsIn(value).flatMap((values) => namesIn(behind, values));
    return [name, ...nested.map((inner) => `${name}.${inner}`)];
  });
  return [...new Set(names)];
}
