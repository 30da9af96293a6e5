import type { EntityColumn } from '../../column.ts';
import { isBinaryText, type Operand } from '../operand.ts';
import { jsonPath, jsonStorage, type Selecting } from '../selecting.ts';
import { columns } from './columns.ts';
import { asWellKnownText, isGeometry } from './geometry.ts';
import { syntax } from './syntax.ts';

function ofColumn(operand: Operand): Operand {
  if (operand.column && isGeometry(operand.column.prop))
    return { ...operand, sql: asWellKnownText(operand.sql), sqlType: '', plain: false, indexed: false };
  if (!operand.column || columns.bitWidth(operand.column) === undefined) return operand;
  return { ...operand, sql: `cast(${operand.sql} as unsigned)`, storage: 'integer', sqlType: 'bigint', plain: false };
}

function fromJsonText(text: string, column: EntityColumn): string {
  switch (jsonStorage(column)) {
    case 'integer':
      return `cast(${text} as signed)`;
    case 'number':
      return `cast(${text} as double)`;
    case 'decimal':
      return `cast(${text} as decimal(65, ${column.prop.scale ?? 10}))`;
    case 'boolean':
      return `(${text} in ('true', '1'))`;
    case 'datetime':
      return `cast(replace(${text}, 'Z', '') as datetime(3))`;
    default:
      return text;
  }
}

function insideJson(document: string, keys: readonly string[], column: EntityColumn): Pick<Operand, 'sql' | 'sqlType'> {
  const extracted = `json_extract(${document}, ${syntax.string(jsonPath(keys))})`;
  const value = column.storage === 'json' ? extracted : `json_unquote(${extracted})`;
  return { sql: fromJsonText(`(case when json_type(${extracted}) <> 'NULL' then ${value} end)`, column), sqlType: '' };
}

export const selecting: Selecting = {
  ofColumn,
  declaredAs: (operand, storage) => (isBinaryText(operand, storage) ? { ...operand, storage: 'string' } : operand),
  insideJson,
  exact: (_, { sql }) => sql,
  byteLength: (sql) => `octet_length(${sql})`,
  // From 9.6, MySQL has `md5` only as an add-on.
  digest: (sql) => `left(sha2(${sql}, 256), 32)`,
  rounded: (sql, scale) => `round(${sql}, ${scale})`,
};
