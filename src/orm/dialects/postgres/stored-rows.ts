import { exactInteger } from '../../stored-values.ts';
import { hexOf, isInteger, type StoredRows, shortestFloat } from '../stored-rows.ts';
import { syntax } from './syntax.ts';

/** In `tgtype`, 2 is BEFORE, 8 DELETE, 16 UPDATE and 64 INSTEAD OF. In `ev_type`, 2 is UPDATE and 4 DELETE. */
const DIVERSIONS = `select n.nspname as schema, c.relname as name, d.event from (
    select tgrelid as id, 'delete' as event from pg_trigger where tgtype & 8 > 0 and tgtype & 66 > 0
    union select tgrelid, 'update' from pg_trigger where tgtype & 16 > 0 and tgtype & 64 > 0
    union select ev_class, case ev_type when '2' then 'update' else 'delete' end from pg_rewrite
      where ev_type in ('2', '4') and is_instead
    union select oid, 'select' from pg_class where relrowsecurity
    union select oid, 'lock' from pg_class where relkind in ('r', 'p', 'v', 'f') and not has_any_column_privilege(oid, 'update')
  ) d join pg_class c on c.oid = d.id join pg_namespace n on n.oid = c.relnamespace`;

const same = (value: unknown): unknown => value;

export const storedRows: StoredRows = {
  read(sql, column) {
    if (isInteger(column)) return { select: [syntax.asText(sql)], decode: exactInteger };
    switch (column.array ? 'unknown' : column.kind) {
      case 'blob':
      case 'boolean':
        return { select: [sql], decode: same };
      // The text of a float depends on `extra_float_digits`, and that of a date on `DateStyle`.
      case 'float':
        return { select: [`float4send(${sql})`], decode: (bytes) => shortestFloat((bytes as Buffer).readFloatBE()) };
      case 'double':
        return { select: [`float8send(${sql})`], decode: (bytes) => (bytes as Buffer).readDoubleBE() };
      case 'date':
      case 'datetime':
        return { select: [`to_json(${sql}) #>> '{}'`], decode: same };
      default:
        return { select: [syntax.asText(sql)], decode: same };
    }
  },
  // Quoted text has no type of its own, and is read as that of its column.
  literal(value) {
    if (value instanceof Uint8Array) return `decode('${hexOf(value)}', 'hex')`;
    return syntax.string(Object.is(value, -0) ? '-0' : String(value));
  },
  readsPrepared: false,
  ownNumbers: 'overriding system value',
  insistence: () => undefined,
  stampsItself: () => false,
  diversions: DIVERSIONS,
  hidesRows: (table) => `select 1 where row_security_active(${syntax.string(table)})`,
};
