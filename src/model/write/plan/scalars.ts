import type { ZodSafeParseResult } from 'zod';
import { InputError } from '../../errors.ts';
import type { Field } from '../../field.ts';
import { fingerprint } from '../../fingerprint.ts';
import { fieldTypes } from '../../types/built-in.ts';
import { withoutTrailingZeros } from '../../types/typed-number.ts';
import { issueMessage } from '../../types/values.ts';
import type { Row, Save } from '../save.ts';
import { isEmpty, isOnlySpaces, needsArray, requiredMessage } from '../shapes.ts';

const BUILT_IN_SCHEMAS = new Set<unknown>(Object.values(fieldTypes).map(({ schema }) => schema));

/** The same for two values that one column would hold alike. */
export function identityOf(field: Field | undefined, value: unknown): string {
  const decimal = typeof value === 'string' && field?.type.storage === 'decimal' && /^-?\d+\.\d+$/.test(value);
  return fingerprint(decimal ? withoutTrailingZeros(value) : value);
}

function isStored(row: Row, field: Field, value: unknown): boolean {
  if (!row.stored || field.type.writeOnly) return false;
  const stored = row.stored.values[field.name];
  if (field.type.storage === 'file') return value === null && stored === null;
  return value === stored || identityOf(field, value) === identityOf(field, stored);
}

/** Browsers send line ends in one style, whatever was stored. An edit of one word must not change every line. */
function withStoredLineEnds(row: Row, field: Field, value: unknown): unknown {
  const stored = row.stored?.values[field.name];
  if (!field.type.textual || typeof value !== 'string' || typeof stored !== 'string') return value;
  const [crlf, lf] = [stored.match(/\r\n/g)?.length ?? 0, stored.match(/(?<!\r)\n/g)?.length ?? 0];
  return value !== stored && crlf > 0 && crlf >= lf ? value.replace(/(?<!\r)\n/g, '\r\n') : value;
}

/** Decides what an emptied input stores, if anything. */
export function planEmpty(save: Save, row: Row, field: Field, value: unknown): void {
  const { nullIfEmpty = true, ignoreIfEmpty = field.type.writeOnly } = field.options;
  if (ignoreIfEmpty || isStored(row, field, value)) return;
  const asText = field.type.textual && (!field.nullable || (value === '' && !nullIfEmpty));
  // Left out of a new record, a column takes its default, which the entity may not know.
  const takesDefault = field.hasDefault ? value === '' || !field.nullable : !asText && !field.required;
  if (!row.stored && takesDefault) return;
  const empty = asText ? '' : null;
  if (isStored(row, field, empty)) return;
  if (field.required || (empty === null && !field.nullable)) save.refuse(row, field.name, requiredMessage(field));
  else row.change(field.name, empty);
}

function demandHash(row: Row, { name, type, options }: Field): void {
  if (type.control !== 'password' || options.hash || options.set) return;
  throw new Error(
    `${row.collection.name}.${name} is a password with no "hash" option, so it would be stored as it was typed. ` +
      'Give the field a "hash" function, or a "set" that hashes.',
  );
}

/** The server's own values are trusted, so they are not checked. */
export function planPreset(row: Row, field: Field, value: unknown): void {
  if (value !== null) demandHash(row, field);
  if (!isStored(row, field, value)) row.change(field.name, value);
}

export async function passesCheck(save: Save, row: Row, field: Field, value: unknown): Promise<boolean> {
  const message = await field.options.check?.(value, save.context);
  if (message) save.refuse(row, field.name, message);
  return !message;
}

function fitsStorage(save: Save, row: Row, field: Field, value: unknown): boolean {
  // A setter decides for itself what is stored.
  const refusal = field.options.set ? undefined : row.collection.definition.writer?.cannotHold?.(field, value);
  if (typeof refusal === 'string') save.refuse(row, field.name, refusal);
  else if (refusal) save.refuse(row, field.name, ...refusal);
  return refusal === undefined;
}

export function refuseUnread(save: Save, row: Row, field: Field, error: InputError): void {
  row.refused.add(field.name);
  save.issues.push({ path: row.pathTo(field.name), message: error.message });
}

/** Whether it is known never to wait. An app's schema may, and so may that of an upload or of an array's items. */
function hasImmediateSchema({ type, options }: Field): boolean {
  return !options.schema && BUILT_IN_SCHEMAS.has(type.schema) && type.storage !== 'file' && type.storage !== 'array';
}

/** Makes a change, if the field's `check` has nothing against it. */
async function planChecked(save: Save, row: Row, field: Field, value: unknown): Promise<void> {
  if (await passesCheck(save, row, field, value)) row.change(field.name, value);
}

function planParsed(save: Save, row: Row, field: Field, parsed: ZodSafeParseResult<unknown>): Promise<void> | void {
  if (!parsed.success) {
    row.refused.add(field.name);
    for (const message of new Set(parsed.error.issues.map((issue) => issueMessage(issue, save.context.locale)))) {
      save.issues.push({ path: row.pathTo(field.name), message });
    }
    return;
  }
  const value = parsed.data ?? null;
  if (isEmpty(field, value)) return planEmpty(save, row, field, value);
  if (isStored(row, field, value) || !fitsStorage(save, row, field, value)) return;
  return field.options.check ? planChecked(save, row, field, value) : row.change(field.name, value);
}

/** It gives a promise only where it has to wait, since an import calls it for each cell. */
export function planScalar(save: Save, row: Row, field: Field, given: unknown): Promise<void> | void {
  if (given instanceof InputError) return refuseUnread(save, row, field, given);
  if (isEmpty(field, given)) {
    const noItems = needsArray(field) && !field.options.ignoreIfEmpty && (row.stored || !field.hasDefault);
    return noItems ? planScalar(save, row, field, []) : planEmpty(save, row, field, given);
  }
  demandHash(row, field);
  const value = withStoredLineEnds(row, field, given);
  // What is already stored is not judged again, so that an old value survives today's rules.
  if (isStored(row, field, value)) return;
  if (isOnlySpaces(field, value)) return planEmpty(save, row, field, '');
  if (field.required && field.type.storage === 'array' && Array.isArray(value) && value.length === 0) {
    return save.refuse(row, field.name, 'types.required');
  }
  if (hasImmediateSchema(field)) return planParsed(save, row, field, field.schema.safeParse(value));
  return field.schema.safeParseAsync(value).then((parsed) => planParsed(save, row, field, parsed));
}
