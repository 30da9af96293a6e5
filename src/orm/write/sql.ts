import type { EntityMetadata, LogContext, LoggingOptions } from '@mikro-orm/core';
import type { SqlEntityManager } from '@mikro-orm/sql';
import type { Key } from '../../model/record.ts';
import { columnsToKey, type EntityBinding, keyToColumns } from '../binding.ts';
import type { EntityColumn } from '../column.ts';
import type { Dialect } from '../dialects/dialect.ts';
import { literal } from '../dialects/syntax.ts';
import { inAllDigits, keyKindOf } from '../key-parts.ts';

export type SqlRow = Readonly<Record<string, unknown>>;

/** Writes and runs the statements that MikroORM cannot get exact, in an EntityManager's transaction. */
export class Sql {
  readonly em: SqlEntityManager;
  readonly dialect: Dialect;
  /** MikroORM takes a statement's signal among its options for the log. */
  readonly #ending: (LoggingOptions & { readonly signal: AbortSignal }) | undefined;

  /** Only statements that change nothing may have a `signal`. */
  constructor(em: SqlEntityManager, dialect: Dialect, signal?: AbortSignal) {
    this.em = em;
    this.dialect = dialect;
    this.#ending = signal && { signal };
  }

  /** Values are already in the text, so a `?` in a name or a value stays what it is. */
  rows(statement: string): Promise<SqlRow[]> {
    const { em } = this;
    return em.getConnection('write').execute(statement, [], 'all', em.getTransactionContext(), this.#ending);
  }

  /** What a flush gives MikroORM's logger with each statement. */
  get loggerContext(): LogContext {
    return { id: this.em.id, ...this.em.getLoggerContext({ disableContextResolution: true }) };
  }

  name(name: string): string {
    return this.dialect.syntax.name(name);
  }

  schemaOf({ schema }: EntityMetadata): string | undefined {
    const { config } = this.em;
    const named = schema && schema !== '*' ? schema : (this.em.schema ?? config.getSchema());
    return this.dialect.syntax.schema(named, config);
  }

  table(meta: EntityMetadata): string {
    const schema = this.schemaOf(meta);
    return (schema ? `${this.name(schema)}.` : '') + this.name(meta.tableName);
  }

  value(value: unknown, column?: EntityColumn): string {
    const platform = this.em.getPlatform();
    const text = literal(this.dialect.syntax, platform, value);
    if (column && this.dialect.columns.isShortFloat(column)) return `cast(${text} as float)`;
    return column?.custom?.convertToDatabaseValueSQL?.(text, platform) ?? text;
  }

  column({ name }: Pick<EntityColumn, 'name'>, alias?: string): string {
    return alias === undefined ? this.name(name) : `${alias}.${this.name(name)}`;
  }

  /** The condition that `columns` hold one of these lists of values. */
  among(columns: readonly EntityColumn[], lists: readonly (readonly unknown[])[], alias?: string): string {
    const [only] = columns;
    if (lists.length === 0 || !only) return '1 = 0';
    if (columns.length === 1)
      return `${this.column(only, alias)} in (${lists.map(([part]) => this.value(part, only))})`;
    const equal = (values: readonly unknown[]): string =>
      columns.map((column, at) => `${this.column(column, alias)} = ${this.value(values[at], column)}`).join(' and ');
    return `(${lists.map(equal).join(' or ')})`;
  }

  hasKey(binding: EntityBinding, keys: readonly Key[], alias?: string): string {
    const lists = keys.map((key) => keyToColumns(binding, key)).filter((values) => values !== undefined);
    return this.among(binding.keyColumns, lists, alias);
  }

  /** Selects key columns as `<prefix>0`, `<prefix>1`, in a form that the driver does not round or shift. */
  exactly(binding: EntityBinding, columns: readonly EntityColumn[], alias: string, prefix: string): string[] {
    return columns.map((column, index) => {
      const kind = keyKindOf(binding, column);
      const plain = this.column(column, alias);
      const read =
        column.custom?.convertToJSValueSQL?.(plain, this.em.getPlatform()) ?? inAllDigits(binding, column, plain);
      return `${this.dialect.writing.exactKey(read, kind)} as ${prefix}${index}`;
    });
  }
}

/** The key of a record of `binding`, out of what `Sql.exactly` selected. */
export function keyInRow(binding: EntityBinding, row: SqlRow, prefix: string): Key {
  const values = binding.keyColumns.map((_, index) => row[`${prefix}${index}`]);
  return columnsToKey(binding, values);
}
