import type { EntityColumn } from '../../column.ts';
import { INT64 } from '../../stored-values.ts';
import { type Columns, declaredBits } from '../columns.ts';

function bitWidth({ prop, storage, custom }: EntityColumn): number | undefined {
  if (custom || storage === 'boolean' || storage === 'file') return undefined;
  const found = /^bit(?:\((\d+)\))?$/i.exec(prop.columnTypes?.[0] ?? '');
  return found ? Number(found[1] ?? 1) : undefined;
}

export const columns: Columns = {
  integerBits: declaredBits,
  integerEnd: 2n * INT64,
  isUnsigned: ({ unsigned }, sqlType) => unsigned || sqlType.includes('unsigned'),
  impliedLength: () => undefined,
  bitWidth,
  holdsElapsedTime: true,
  isShortFloat: ({ prop, custom }) => !custom && /^float/i.test(prop.columnTypes?.[0] ?? ''),
  uuidKind: 'string',
};
