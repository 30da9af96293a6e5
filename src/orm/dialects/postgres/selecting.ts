import type { EntityColumn } from '../../column.ts';
import type { Database } from '../dialect.ts';
import { isText, type Operand, textOf } from '../operand.ts';
import { jsonStorage, type Selecting } from '../selecting.ts';
import { syntax } from './syntax.ts';

function fromJsonText(text: string, column: EntityColumn): string {
  switch (jsonStorage(column)) {
    case 'integer':
      return `cast(${text} as bigint)`;
    case 'number':
      return `cast(${text} as float8)`;
    case 'decimal':
      return `cast(${text} as numeric)`;
    case 'boolean':
      return `(${text} in ('true', '1'))`;
    case 'datetime':
      return `cast(${text} as timestamptz)`;
    default:
      return text;
  }
}

function insideJson(document: string, keys: readonly string[], column: EntityColumn): Pick<Operand, 'sql' | 'sqlType'> {
  const steps = `array[${keys.map(syntax.string).join(', ')}]`;
  if (column.storage === 'json') return { sql: `nullif(cast(${document} #> ${steps} as text), 'null')`, sqlType: '' };
  const sql = fromJsonText(`(${document} #>> ${steps})`, column);
  return { sql, sqlType: column.storage === 'datetime' ? 'timestamptz' : '' };
}

function exact(database: Database, operand: Operand): string {
  const { sql, storage, sqlType } = operand;
  if (storage === 'array' && sqlType.endsWith('[]')) return `cast(${sql} as text[])`;
  return (storage === 'string' || storage === 'text') && !isText(operand) ? textOf(database, operand) : sql;
}

export const selecting: Selecting = {
  ofColumn: (operand) => operand,
  declaredAs: (operand) => operand,
  insideJson,
  exact,
  byteLength: (sql) => `octet_length(${sql})`,
  digest: (sql) => `md5(${sql})`,
  rounded: (sql, scale) => `round(cast(${sql} as numeric), ${scale})`,
};
