import type { Sql } from '../../write/sql.ts';
import { type Complaint, type DriverError, definition, type Errors, kindsByCode } from '../errors.ts';

const KINDS = kindsByCode({
  unique: 'CONSTRAINT_UNIQUE CONSTRAINT_PRIMARYKEY',
  reference: 'CONSTRAINT_FOREIGNKEY',
  check: 'CONSTRAINT_CHECK CONSTRAINT_TRIGGER',
  required: 'CONSTRAINT_NOTNULL',
  length: 'TOOBIG',
  format: 'CONSTRAINT_DATATYPE MISMATCH',
  denied: 'READONLY READONLY_DIRECTORY',
});

/** The schema relies on something that the program which made the file had given to SQLite, and that we have not. */
const LACKING = /no such (collation sequence|function|module)|unknown function/;

/** The part of a table's SQL from a named check to the next constraint or line. */
function namedCheck(tableSql: string, name: string): string | undefined {
  const clauses = tableSql.split(/\bconstraint\s+/i).slice(1);
  const clause = clauses.find((each) => /^["`[]?(.*?)["`\]]?\s+check\b/i.exec(each)?.[1] === name);
  return clause?.slice(name.length + 1).split(/\)\s*,/)[0];
}

async function complaint(
  sql: Sql,
  { code = '', message }: DriverError,
  table: string | undefined,
): Promise<Complaint | undefined> {
  if (code.startsWith('SQLITE_ERROR') && LACKING.test(message)) return { kind: 'denied' };
  const kind = message.includes('FOREIGN KEY') ? 'reference' : KINDS.get(code.replace('SQLITE_', ''));
  const subject = /(?:constraint failed:|value in \w+ column) (.*)$/s.exec(message)?.[1];
  if (!kind || !code.startsWith('SQLITE_')) return undefined;
  if (subject === undefined) return { kind };
  const index = /^index '(.*)'$/.exec(subject)?.[1];
  const source = (name: unknown): Promise<string> =>
    definition(sql, `select sql as text from sqlite_schema where name = ${sql.value(name)}`);
  if (index !== undefined) return { kind, mentions: (await source(index)).replace(/^[^(]*/, '') };
  if (kind === 'check') return { kind, mentions: namedCheck(await source(table ?? ''), subject) ?? subject };
  const named = table !== undefined && subject.startsWith(`${table}.`) ? table : (subject.split('.')[0] as string);
  return { kind, table: named, mentions: subject.replaceAll(`${named}.`, '') };
}

export const errors: Errors = {
  isUnavailable: ({ code }) => /^SQLITE_(BUSY|FULL|IOERR|INTERRUPT)/.test(String(code)),
  isBusy: ({ code }) => /^SQLITE_(BUSY|LOCKED)/.test(String(code)),
  refusesValue: () => false,
  complaint,
};
