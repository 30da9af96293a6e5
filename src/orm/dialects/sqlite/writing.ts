import { scalarColumn } from '../../column.ts';
import type { Writing } from '../writing.ts';
import { inDateStyle } from './date-styles.ts';
import { inStorageClass, isUntyped } from './untyped.ts';

export const writing: Writing = {
  inColumnStyle(sql, meta, prop, value, row) {
    const { storage, custom } = scalarColumn(prop);
    if (custom || prop.version) return value;
    if (storage === 'datetime' || (storage === 'date' && !prop.primary))
      return inDateStyle(sql, meta, prop, value, row);
    const isFree = storage === 'unknown' && !prop.primary && isUntyped(prop.columnTypes[0] ?? '');
    return isFree && typeof value === 'string' ? inStorageClass(sql, meta, prop, value, row) : value;
  },
  exactKey: (sql, kind) => (kind === 'integer' ? `cast(${sql} as text)` : sql),
  // The entity gets a Date, which does not say how the text was written.
  returnsDefault: (storage) => storage !== 'datetime',
  withoutReplacing: (statement) => statement.replace(/^(insert|update) /, '$1 or abort '),
  updatesTogether: true,
  lastSerial: 'cast(last_insert_rowid() as text)',
  keptTimestamp: undefined,
};
