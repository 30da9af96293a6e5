import { hash } from 'node:crypto';
import { EXCERPT_LENGTH, excerpt } from '../../model/excerpt.ts';
import type { Field } from '../../model/field.ts';
import type { FileInfo, Key, KeyPart } from '../../model/record.ts';
import { originalName } from '../../model/write/commit/files.ts';
import type { EntityBinding } from '../binding.ts';
import type { EntityColumn } from '../column.ts';
import type { ResultRow } from '../dialects/driver.ts';
import { converted, type Operand, textOf } from '../dialects/operand.ts';
import { inAllDigits, keyKindOf, keyOfParts, toKeyPart } from '../key-parts.ts';
import { columnDecoder } from './decode.ts';
import { keyOperands, operandOf } from './operand.ts';
import type { JoinedTable, Projection } from './projection.ts';

/** Selects text wherever a driver would parse the value into something inexact, or into an object of its own. */
export function selectable(binding: EntityBinding, operand: Operand): string {
  const { storage, column } = operand;
  if (column?.custom) return converted(binding, operand);
  if (storage === 'json' || storage === 'unknown') return textOf(binding, operand);
  return binding.dialect.selecting.exact(binding, operand);
}

export function keyReader(projection: Projection, table: JoinedTable): (row: ResultRow) => Key {
  const { binding } = table;
  const parts = keyOperands(binding).map((operand): ((row: ResultRow) => KeyPart | undefined) => {
    const column = operand.column as EntityColumn;
    const sql = binding.dialect.looseTyping?.untypedKey(column) ? operand.sql : selectable(binding, operand);
    const index = projection.select(inAllDigits(binding, column, sql), table);
    const integer = keyKindOf(binding, column) === 'integer';
    return (row) => {
      const value = row[index];
      return integer && Number.isInteger(value) ? (value as number) : toKeyPart(binding, column, value);
    };
  });
  const [only] = parts;
  return only && parts.length === 1 ? (row) => only(row) ?? [] : (row) => keyOfParts(parts.map((part) => part(row)));
}

function fileReader(
  projection: Projection,
  table: JoinedTable,
  field: Field,
  brief: boolean,
): (row: ResultRow) => FileInfo | null {
  const { binding } = table;
  const sql = converted(binding, operandOf(binding, field));
  if (field.options.folder !== undefined) {
    const index = projection.select(sql, table);
    return ({ [index]: name }) =>
      name ? { size: undefined, name: originalName(String(name)), version: String(name) } : null;
  }
  const { selecting } = binding.dialect;
  const size = projection.select(selecting.byteLength(sql), table);
  const version = brief ? undefined : projection.select(selecting.digest(sql), table);
  return (row) => {
    if (row[size] === null) return null;
    if (version === undefined) return { size: Number(row[size]) };
    const digest = row[version];
    return { size: Number(row[size]), version: digest instanceof Uint8Array ? hash('md5', digest) : String(digest) };
  };
}

/** Reads a field that has SQL of its own. With `brief`, no more than the start of a large value is fetched. */
export function columnReader(
  projection: Projection,
  table: JoinedTable,
  field: Field,
  brief: boolean,
): (row: ResultRow) => unknown {
  if (field.type.storage === 'file') return fileReader(projection, table, field, brief);
  const { binding } = table;
  const operand = operandOf(binding, field);
  const decode = columnDecoder(binding, field, operand);
  const storage = field.type.storage ?? operand.storage;
  const long = field.type.large || storage === 'unknown';
  if (brief && long && !operand.column?.custom && ['string', 'text', 'json', 'unknown'].includes(storage)) {
    const index = projection.select(`substr(${textOf(binding, operand)}, 1, ${EXCERPT_LENGTH + 1})`, table);
    return ({ [index]: value }) => (value === null ? null : (excerpt(value) ?? decode(value)));
  }
  const asJson = storage === 'json' && !operand.column?.custom;
  const index = projection.select(asJson ? textOf(binding, operand) : selectable(binding, operand), table);
  return (row) => {
    const value = row[index];
    return value === null ? null : decode(value);
  };
}
