import { type ActionEntry, type Filter, fingerprint, InputError, type ModelObject, type Reference } from 'viewstack';
import type { ImportColumn } from './column.ts';
import type { Mapping } from './mapping.ts';
import type { SheetRow } from './sheet/index.ts';
import type { Form, Target } from './target.ts';
import { identityOf } from './values.ts';

/** One row of the file, and what has become of it. */
export class ImportRow {
  readonly source: SheetRow;
  /** By the column's place. */
  readonly values: unknown[];
  readonly problems: { readonly column: string | undefined; readonly message: string }[] = [];
  /** The record that it stands for, as that was. */
  record: ModelObject | undefined;
  /** The columns that change that record. */
  changed: readonly ImportColumn[] = [];

  constructor(source: SheetRow) {
    this.source = source;
    this.values = source.cells.map(() => undefined);
  }

  get kind(): 'bad' | 'new' | 'changed' | 'unchanged' {
    if (this.problems.length > 0) return 'bad';
    if (!this.record) return 'new';
    return this.changed.length > 0 ? 'changed' : 'unchanged';
  }
}

/** The same for two rows or records with the same values in these columns. Undefined if one is empty or unread. */
function identity(columns: readonly ImportColumn[], valueIn: (column: ImportColumn) => unknown): string | undefined {
  const parts: string[] = [];
  for (const column of columns) {
    const value = valueIn(column);
    // An empty text can be a record's key. In any other field it may be saved as NULL.
    const isEmpty = value === null || value === undefined || (value === '' && !column.field.primary);
    if (isEmpty || value instanceof InputError) return undefined;
    parts.push(identityOf(column.field, value));
  }
  return parts.length === 1 ? parts[0] : JSON.stringify(parts);
}

/** Takes a sheet's rows to the model, a batch at a time and in their order. */
export class RowImporter {
  readonly #target: Target;
  readonly #mapping: Mapping;
  readonly #dryRun: boolean;
  /** For each set of unique columns: the number of the first row that had some values. */
  readonly #seen: Map<readonly ImportColumn[], Map<string, number>>;

  constructor(target: Target, mapping: Mapping, dryRun: boolean) {
    this.#target = target;
    this.#mapping = mapping;
    this.#dryRun = dryRun;
    this.#seen = new Map(mapping.uniques.map((columns) => [columns, new Map()]));
  }

  async take(batch: readonly SheetRow[]): Promise<ImportRow[]> {
    const rows = batch.map((source) => this.#read(source));
    await this.#findRecords(rows);
    const [updates, creates] = [new Map<ImportRow, ActionEntry>(), new Map<ImportRow, ActionEntry>()];
    for (const row of rows) {
      if (row.problems.length === 0) this.#checkRepeats(row);
      const entry = row.problems.length === 0 && (row.record ? this.#toUpdate(row, row.record) : this.#toCreate(row));
      if (entry) (row.record ? updates : creates).set(row, entry);
    }
    await this.#run(this.#target.update, updates);
    await this.#run(this.#target.create, creates);
    return rows;
  }

  #refuse(row: ImportRow, column: ImportColumn | undefined, id: string, params?: Record<string, unknown>): void {
    row.problems.push({ column: column?.heading, message: this.#target.context.locale.t(id, params) });
  }

  #read(source: SheetRow): ImportRow {
    const { columns, match, sheet, footer } = this.#mapping;
    const row = new ImportRow(source);
    for (const column of columns) row.values[column.index] = column.read(source.cells[column.index] ?? '');
    if (source.number === footer) this.#refuse(row, undefined, 'import.footer');
    // A stray separator has moved the cells, so none can be trusted.
    if (source.cells.length > sheet.header.length) this.#refuse(row, undefined, 'import.extra_cells');
    for (const { index, heading } of match) {
      const value = row.values[index];
      if (value instanceof InputError) row.problems.push({ column: heading, message: value.message });
    }
    return row;
  }

  async #findRecords(all: readonly ImportRow[]): Promise<void> {
    const { collection, context, selection, shown, update } = this.#target;
    const { match, columns } = this.#mapping;
    if (match.length === 0) return;
    const idOf = (row: ImportRow): string | undefined => identity(match, ({ index }) => row.values[index]);
    const rows = all.filter((row) => row.problems.length === 0 && idOf(row) !== undefined);
    if (rows.length === 0) return;
    const filters = match.map(({ field, index }): Filter => {
      const value = rows.map(({ values }) => (field.relation ? (values[index] as Reference).key : values[index]));
      return { field: field.name, op: 'in', value };
    });
    const known = columns.filter(
      ({ field }) => field.primary || shown.has(field.name) || update?.fields.has(field.name),
    );
    const fields = known.map(({ field }) => field.name);
    const { records } = await collection.list(
      { ...selection, fields, filters: [...(selection.filters ?? []), ...filters] },
      context,
    );
    const found = Map.groupBy(records, ({ values }) => identity(match, ({ field }) => values[field.name]));
    for (const row of rows) {
      const [record, other] = found.get(idOf(row)) ?? [];
      row.record = record;
      if (other) this.#refuse(row, match[0], 'import.several_records');
    }
  }

  /** The model sees one batch at a time, and a preview stores none. */
  #checkRepeats(row: ImportRow): void {
    for (const [columns, seen] of this.#seen) {
      const id = identity(columns, ({ index }) => row.values[index]);
      if (id === undefined) continue;
      const first = seen.get(id);
      if (first === undefined) seen.set(id, row.source.number);
      else this.#refuse(row, columns.at(-1), 'import.repeated', { row: String(first) });
    }
  }

  #toCreate(row: ImportRow): ActionEntry | undefined {
    const { create } = this.#target;
    if (!create) return void this.#refuse(row, this.#mapping.match[0], 'import.cannot_create');
    const input: [string, unknown][] = [];
    for (const column of this.#mapping.columns) {
      const value = row.values[column.index];
      if (value === null) continue;
      if (create.fields.has(column.field.name)) input.push([column.field.name, value]);
      else
        this.#refuse(row, column, this.#mapping.match.includes(column) ? 'import.no_record' : 'import.not_on_create');
    }
    return row.problems.length === 0 ? { input: Object.fromEntries(input) } : undefined;
  }

  #toUpdate(row: ImportRow, record: ModelObject): ActionEntry | undefined {
    const { update, shown } = this.#target;
    const input: [string, unknown][] = [];
    for (const column of this.#mapping.columns) {
      const { name, primary } = column.field;
      const [cell = '', value] = [row.source.cells[column.index], row.values[column.index]];
      const stored = record.values[name];
      // Whether the cell is right must tell nothing about a value that the caller cannot see.
      const isShown = primary || shown.has(name);
      if (isShown && column.agrees(cell, value, stored)) continue;
      if (isShown && column.isRewritten(cell, stored))
        this.#refuse(row, column, 'import.rewritten', { text: value, stored });
      else if (update?.fields.has(name)) input.push([name, value]);
      else if (value !== null || (isShown && !primary)) this.#refuse(row, column, 'import.not_on_update');
    }
    if (row.problems.length > 0 || input.length === 0) return undefined;
    const expected = input.map(([name]) => [name, fingerprint(record.values[name])]);
    return { key: record.key, input: Object.fromEntries(input), expected: Object.fromEntries(expected) };
  }

  async #run(form: Form | undefined, entries: ReadonlyMap<ImportRow, ActionEntry>): Promise<void> {
    if (!form || entries.size === 0) return;
    const { collection, context } = this.#target;
    const { columns } = this.#mapping;
    const outcomes = await form.runEach([...entries.values()], { context, dryRun: this.#dryRun });
    for (const [at, row] of [...entries.keys()].entries()) {
      const { issues = [], changed = [] } = outcomes[at] ?? {};
      if (row.record) row.changed = columns.filter(({ field }) => changed.includes(field.name));
      for (const { path, message } of issues) {
        const field = collection.fields(context).find(({ name }) => name === path[0]);
        const heading = columns.find((column) => column.field === field)?.heading;
        row.problems.push({ column: heading ?? (field && context.locale.fieldLabel(field)), message });
      }
    }
  }
}
