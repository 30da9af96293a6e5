import type { SourceAggregate } from '../../model/aggregate/resolution.ts';
import type { Tallies } from '../../model/aggregate/tally.ts';
import { BoundedCache } from '../../model/bounded-cache.ts';
import type { ModelContext } from '../../model/context.ts';
import { QueryError } from '../../model/errors.ts';
import type { Field } from '../../model/field.ts';
import type { Page } from '../../model/query.ts';
import type { FileContent, Key, ModelObject, Reference } from '../../model/record.ts';
import type { FirstRelatedQuery, Source, SourceQuery, SourceSelection } from '../../model/source.ts';
import type { EntityBinding } from '../binding.ts';
import type { ResultRow } from '../dialects/driver.ts';
import { converted } from '../dialects/operand.ts';
import { canAggregate, readTallies } from './aggregate.ts';
import { countSql, ownRows } from './count.ts';
import { execute } from './execute.ts';
import { firstRelated } from './first-related.ts';
import { readKeys } from './keys.ts';
import { formatCursor, parseCursor } from './keyset.ts';
import { type ListPlan, type ListShape, planList } from './list-plan.ts';
import { integerKey, operandOf } from './operand.ts';
import { Reading } from './reading.ts';
import { selectionTerms } from './selection.ts';
import { Template } from './statement.ts';
import { listInHalves, MAX_COLUMNS } from './wide-list.ts';

/** For all collections together. One shape has a plan for each set of labels that callers get. */
const listPlans = new BoundedCache<ListPlan[]>(1000);
const templates = new BoundedCache<Template>(1000);
const MAX_LABEL_VARIANTS = 16;
let sourceCount = 0;

class KeysetPage implements Page {
  readonly records: readonly ModelObject[];
  readonly hasMore: boolean;
  readonly countRest: Page['countRest'];
  readonly #rows: readonly ResultRow[];
  readonly #plan: ListPlan;

  constructor(
    { records, hasMore, countRest }: Omit<Page, 'startCursor' | 'endCursor'>,
    rows: readonly ResultRow[],
    plan: ListPlan,
  ) {
    this.records = records;
    this.hasMore = hasMore;
    this.countRest = countRest;
    this.#rows = rows;
    this.#plan = plan;
  }

  get startCursor(): string | undefined {
    return this.#cursor(this.#rows[0]);
  }

  get endCursor(): string | undefined {
    return this.#cursor(this.#rows.at(-1));
  }

  #cursor(row: ResultRow | undefined): string | undefined {
    const { order, cursorColumns } = this.#plan;
    if (!row || cursorColumns.length === 0) return undefined;
    return formatCursor({ order, values: cursorColumns.map((index) => row[index]) });
  }
}

function refusal({ locale }: ModelContext, id: string): QueryError {
  return new QueryError(locale.t(id));
}

/** A number of rows that every database takes. */
function rowCount(count: number | undefined, context: ModelContext): number {
  if (count !== undefined && !(count >= 0)) throw refusal(context, 'read.bad_range');
  return Math.min(Math.floor(count ?? Number.POSITIVE_INFINITY), Number.MAX_SAFE_INTEGER - 1);
}

class OrmSource implements Source {
  readonly #id = sourceCount++;
  readonly #binding: EntityBinding;

  constructor(binding: EntityBinding) {
    this.#binding = binding;
  }

  async list(query: SourceQuery, context: ModelContext): Promise<Page> {
    const reading = new Reading(this.#binding, context);
    const backward = query.before !== undefined;
    const cursor = query.before ?? query.after;
    const position = cursor ? parseCursor(cursor) : undefined;
    if ((cursor && !position) || (backward && (query.after || this.#binding.keyColumns.length === 0))) {
      throw refusal(context, 'query.bad_cursor');
    }
    const limit = rowCount(query.limit, context);
    const terms = selectionTerms(this.#binding, reading, query);
    // The count may not be needed, so only a cheap one comes along. A condition or a view can cost a pass of its own.
    const isCheap = terms === '' && cursor === undefined && integerKey(this.#binding) !== undefined;
    const plan = this.#listPlan(query, context, {
      terms,
      countTo: isCheap && query.countTo !== undefined ? reading.bind(rowCount(query.countTo, context)) : undefined,
      position: position?.values.map((value) => (value === null ? null : reading.bind(value))),
      backward,
      limit: reading.bind(limit + 1),
      offset: query.offset === 0 ? undefined : reading.bind(rowCount(query.offset, context)),
    });
    const divisible = query.paths.length > 1 && this.#binding.keyColumns.length > 0;
    if (plan.columnCount > MAX_COLUMNS && divisible) return listInHalves(this, query, context);
    if (position && (position.order !== plan.order || position.values.length !== plan.cursorColumns.length)) {
      throw refusal(context, 'query.bad_cursor');
    }
    const rows = await this.#run(plan.template, reading, query, position && 'query.bad_cursor');
    const hasMore = rows.length > limit;
    if (hasMore) rows.pop();
    if (backward) rows.reverse();
    const countRest = this.#restCounter(reading, query, terms, plan, rows);
    return new KeysetPage({ records: await plan.map(rows, reading), hasMore, countRest }, rows, plan);
  }

  keys(query: SourceQuery, context: ModelContext): Promise<Key[]> {
    const reading = new Reading(this.#binding, context);
    return readKeys(this.#binding, reading, query, (template) => this.#run(template, reading, query));
  }

  async count(selection: SourceSelection, context: ModelContext, limit: number | undefined): Promise<number> {
    const reading = new Reading(this.#binding, context);
    return this.#count(reading, selection, selectionTerms(this.#binding, reading, selection), limit);
  }

  firstRelated(query: FirstRelatedQuery, context: ModelContext): Promise<Map<string, Reference[]>> {
    return firstRelated(this.#binding, new Reading(this.#binding, context), query);
  }

  async aggregate(query: SourceAggregate, context: ModelContext): Promise<Tallies> {
    const reading = new Reading(this.#binding, context);
    return readTallies(this.#binding, query, reading, (sql, columnCount) => {
      const template = this.#template(sql, () => sql, columnCount);
      return this.#run(template, reading, query);
    });
  }

  canAggregate(field: Field): boolean {
    return canAggregate(this.#binding, field);
  }

  async readFile(selection: SourceSelection, field: Field, context: ModelContext): Promise<FileContent | undefined> {
    const binding = this.#binding;
    const reading = new Reading(binding, context);
    const terms = selectionTerms(binding, reading, selection);
    const operand = operandOf(binding, field);
    const sql = `select ${converted(binding, operand)} as c0${ownRows(binding, terms)} limit 1`;
    const [[stored] = []] = await this.#run(
      this.#template(sql, () => sql),
      reading,
      selection,
    );
    if (stored === undefined || stored === null) return undefined;
    const value = operand.column?.custom?.convertToJSValue(stored, binding.orm.em.getPlatform()) ?? stored;
    return { bytes: value instanceof Uint8Array ? value : Buffer.from(String(value)) };
  }

  #restCounter(
    reading: Reading,
    query: SourceQuery,
    terms: string,
    { beyond, cursorColumns, totalColumn }: ListPlan,
    rows: readonly ResultRow[],
  ): Page['countRest'] {
    const last = rows.at(-1);
    if (!last) return undefined;
    if (totalColumn !== undefined) {
      const rest = Math.max(Number(last[totalColumn]) - query.offset - rows.length, 0);
      return async (most) => Math.min(rest, most);
    }
    // With no condition, SQLite counts a whole table sooner than a part of it.
    if (!beyond || !terms) return undefined;
    return (most) => this.#count(reading, query, terms + beyond(reading.bind(last[cursorColumns[0] ?? 0])), most);
  }

  async #count(
    reading: Reading,
    selection: SourceSelection,
    terms: string,
    limit: number | undefined,
  ): Promise<number> {
    const most = limit === undefined ? '' : reading.bind(rowCount(limit, reading.context));
    const template = this.#template(`count${most}${terms}`, () => countSql(this.#binding, terms, most));
    const [row] = await this.#run(template, reading, selection);
    return Number(row?.[0]);
  }

  #template(shape: string, write: () => string, columnCount = 1): Template {
    const key = `${this.#id}\0${shape}`;
    return templates.get(key) ?? templates.set(key, new Template(write(), columnCount));
  }

  #listPlan(query: SourceQuery, context: ModelContext, shape: ListShape): ListPlan {
    const { backward, countTo, limit, offset, position, terms } = shape;
    let key = `${this.#id}${query.excerpts}${backward}${countTo}${limit}${offset}${position}${terms}`;
    for (const { path } of query.paths) key += `\0${path}`;
    for (const { path, descending } of query.sort) key += `${descending ? '\x01' : '\x02'}${path.path}`;
    const plans = listPlans.get(key) ?? listPlans.set(key, []);
    let plan = plans.find(({ labelChecks }) => labelChecks.every((holds) => holds(context)));
    if (!plan) {
      plan = planList(this.#binding, query, shape, context);
      plans.unshift(plan);
      plans.splice(MAX_LABEL_VARIANTS);
    }
    return plan;
  }

  /** Values are checked before they are sent. One that only the database can refuse is still the asker's mistake. */
  async #run(template: Template, reading: Reading, selection: SourceSelection, blame?: string): Promise<ResultRow[]> {
    const statement = await template.statement(reading);
    try {
      return await execute(reading, statement);
    } catch (error) {
      const asked = blame !== undefined || selection.filters.length > 0 || selection.keys !== undefined;
      if (!asked || !(error instanceof Error && reading.dialect.errors.refusesValue(error))) throw error;
      throw new QueryError(reading.context.locale.t(blame ?? 'read.bad_filter'), { cause: error });
    }
  }
}

export function createOrmSource(binding: EntityBinding): Source {
  return new OrmSource(binding);
}
