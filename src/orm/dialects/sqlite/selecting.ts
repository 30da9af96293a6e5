import { isBinaryText, type Operand } from '../operand.ts';
import { jsonPath, type Selecting } from '../selecting.ts';
import { readableDate } from './dates.ts';
import { looseTyping } from './loose-typing.ts';
import { MD5 } from './selector.ts';
import { syntax } from './syntax.ts';

function ofColumn(operand: Operand): Operand {
  const { sql, column, storage } = operand;
  // Unless it is the row id, even a primary key may be NULL. Paging must not lose such a row.
  const nullable = operand.nullable || (!!column?.prop.primary && storage !== 'integer' && storage !== 'bigint');
  return { ...operand, nullable, sql: column ? looseTyping.collated(column, sql) : sql };
}

export const selecting: Selecting = {
  ofColumn,

  // A column holds anything, so the app's word that it holds dates counts.
  declaredAs(operand, storage) {
    if (isBinaryText(operand, storage)) {
      return {
        ...operand,
        sql: syntax.asText(operand.sql),
        storage: 'string',
        sqlType: 'text',
        plain: false,
        indexed: false,
      };
    }
    return !operand.column?.custom && (storage === 'date' || storage === 'datetime')
      ? { ...operand, storage }
      : operand;
  },

  insideJson(document, keys, { storage }) {
    const path = syntax.string(jsonPath(keys));
    const sql = storage === 'json' ? `nullif(${document} -> ${path}, 'null')` : `json_extract(${document}, ${path})`;
    return { sql, sqlType: '' };
  },

  exact: (_, { sql, column }) => (column && readableDate(column, sql)) ?? sql,
  byteLength: (sql) => `length(${sql})`,
  digest: (sql) => `${MD5}(${sql})`,
  rounded: (sql, scale) => `round(${sql}, ${scale})`,
};
