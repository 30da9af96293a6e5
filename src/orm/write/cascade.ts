import { type EntityMetadata, type EntityProperty, ReferenceKind } from '@mikro-orm/core';
import { eachFairly } from '../../model/fairness.ts';
import { formatKey } from '../../model/key.ts';
import type { Key } from '../../model/record.ts';
import { inBatches } from '../../model/write/shapes.ts';
import type { EntityBinding } from '../binding.ts';
import { referencedColumns } from '../column.ts';
import { cascadesRemoval, type Incoming, incomingTo, ownsForeignKey } from './references.ts';
import { keyInRow, type Sql } from './sql.ts';

/** A row that a delete removes. */
export interface Doomed {
  readonly binding: EntityBinding;
  readonly key: Key;
  /** It goes because another row does, and was not itself asked for. */
  cascade: boolean;
  /** Removed as an entity. Otherwise the database removes it, and no hook or cascade of the ORM's runs. */
  byOrm: boolean;
  /** The doomed rows that it points to, maybe with repeats. Most point to none, and share one empty list. */
  targets: readonly Doomed[];
}

const NO_TARGETS: readonly Doomed[] = [];

/** The rows that one foreign key or one cascading relation reaches. */
export interface CascadeReach {
  readonly effect: Incoming['effect'];
  readonly binding: EntityBinding | undefined;
  /** The relation of `binding` that leads to what is deleted. */
  readonly prop: EntityProperty | undefined;
  readonly rows: Map<string, { readonly key: Key; readonly targets: Doomed[] }>;
  /** Rows that have no key, or no entity. */
  unkeyed: number;
}

/** Keeps other writers from changing these rows, and from pointing new ones to them. */
export type Lock = (binding: EntityBinding, keys: readonly Key[]) => Promise<unknown> | undefined;

/** Everything that deleting some rows reaches, by the database's rules and the ORM's cascades. */
export class CascadeGraph {
  readonly #sql: Sql;
  readonly #lock: Lock | undefined;
  readonly #doomed = new Map<EntityMetadata, Map<string, Doomed>>();
  readonly #incoming = new Map<EntityMetadata, Incoming[]>();
  readonly #reaches = new Map<object, Map<string, CascadeReach>>();
  #unvisited: Doomed[] = [];

  private constructor(sql: Sql, lock: Lock | undefined) {
    this.#sql = sql;
    this.#lock = lock;
  }

  /** With `lock`, no row can join the cascade once it has been followed. */
  static async of(sql: Sql, binding: EntityBinding, keys: readonly Key[], lock?: Lock): Promise<CascadeGraph> {
    const graph = new CascadeGraph(sql, lock);
    await eachFairly(keys, (key) => {
      graph.#doom(binding, key, true).cascade = false;
    });
    while (graph.#unvisited.length > 0) {
      const level = Map.groupBy(graph.#unvisited, (row) => row.binding);
      graph.#unvisited = [];
      for (const [each, rows] of level) {
        for (const alike of Map.groupBy(rows, (row) => row.byOrm).values()) await graph.#visit(each, alike);
      }
    }
    await graph.#settle();
    return graph;
  }

  get reaches(): CascadeReach[] {
    const all = [...this.#reaches.values()].flatMap((byEffect) => [...byEffect.values()]);
    return all.filter(({ rows, unkeyed }) => rows.size + unkeyed > 0);
  }

  /** The rows for the ORM to remove, in rounds. No row points to one of an earlier round, except in a cycle. */
  async rounds(): Promise<Doomed[][]> {
    const all = [...this.#doomed.values()].flatMap((rows) => [...rows.values()]);
    const pointers = new Map<Doomed, number>();
    const count = (row: Doomed, by: number): number => pointers.set(row, (pointers.get(row) ?? 0) + by).get(row) ?? 0;
    await eachFairly(all, ({ targets }) => targets.map((target) => count(target, 1)));
    const rounds: Doomed[][] = [];
    for (let free = all.filter((row) => !pointers.has(row)); free.length > 0; ) {
      const freed: Doomed[] = [];
      await eachFairly(free, ({ targets }) => freed.push(...targets.filter((target) => count(target, -1) === 0)));
      rounds.push(free);
      free = freed;
    }
    return [...rounds, all.filter((row) => pointers.get(row))].map((round) => round.filter(({ byOrm }) => byOrm));
  }

  #find({ meta }: EntityBinding, key: Key): Doomed | undefined {
    return this.#doomed.get(meta.root)?.get(formatKey(key));
  }

  #doom(binding: EntityBinding, key: Key, byOrm: boolean): Doomed {
    const known = this.#find(binding, key);
    const row = known ?? { binding, key, cascade: true, byOrm, targets: NO_TARGETS };
    if (!known || (byOrm && !known.byOrm)) this.#unvisited.push(row);
    row.byOrm ||= byOrm;
    const { root } = binding.meta;
    this.#doomed.set(root, (this.#doomed.get(root) ?? new Map()).set(formatKey(key), row));
    return row;
  }

  #reach(way: object, facts: Pick<CascadeReach, 'effect' | 'binding' | 'prop'>): CascadeReach {
    const byEffect = this.#reaches.get(way) ?? new Map<string, CascadeReach>();
    const reach = byEffect.get(facts.effect) ?? { ...facts, rows: new Map(), unkeyed: 0 };
    this.#reaches.set(way, byEffect.set(facts.effect, reach));
    return reach;
  }

  #join(
    from: string,
    target: EntityBinding,
    key: Pick<Incoming, 'columns' | 'referenced' | 'lastOperator' | 'collations'>,
  ): string {
    const { columns, referenced, lastOperator = '=', collations } = key;
    const sql = this.#sql;
    const own = (name: string, at: number): string =>
      sql.dialect.syntax.collated(`c.${sql.name(name)}`, collations?.[at]);
    const operator = (at: number): string => (at === columns.length - 1 ? lastOperator : '=');
    const on = columns.map((name, at) => `${own(name, at)} ${operator(at)} p.${sql.name(referenced[at] ?? '')}`);
    return `${from} c join ${sql.table(target.meta)} p on ${on.join(' and ')}`;
  }

  /** The keys of the rows in a join, as pairs of the one that points and the one pointed to. */
  async #pairs(join: string, child: EntityBinding, parent: EntityBinding, where: string): Promise<[Key, Key][]> {
    const sql = this.#sql;
    const selected = [
      ...sql.exactly(child, child.keyColumns, 'c', 'c'),
      ...sql.exactly(parent, parent.keyColumns, 'p', 'p'),
    ];
    const rows = await sql.rows(`select ${selected} from ${join} where ${where}`);
    const pairs: [Key, Key][] = [];
    await eachFairly(rows, (row) => pairs.push([keyInRow(child, row, 'c'), keyInRow(parent, row, 'p')]));
    return pairs;
  }

  async #visit(binding: EntityBinding, rows: readonly Doomed[]): Promise<void> {
    const { meta } = binding;
    if (!this.#incoming.has(meta.root)) this.#incoming.set(meta.root, await incomingTo(this.#sql, binding));
    // The link entity that MikroORM makes up cascades to both of its ends, which removing a link must never do.
    const cascading = rows[0]?.byOrm && !meta.pivotTable ? meta.root.relations.filter(cascadesRemoval) : [];
    for (const keys of inBatches(rows.map(({ key }) => key))) {
      if (this.#incoming.get(meta.root)?.length) await this.#lock?.(binding, keys);
      for (const way of this.#incoming.get(meta.root) ?? []) {
        const byOrm = cascading.some(
          ({ kind, mappedBy, targetMeta }) =>
            kind !== ReferenceKind.MANY_TO_MANY && mappedBy === way.prop?.name && targetMeta?.root === way.meta,
        );
        await this.#followBack(binding, keys, way, byOrm && way.prop !== undefined);
      }
      for (const prop of cascading.filter(ownsForeignKey)) await this.#followForward(binding, keys, prop);
    }
  }

  async #followBack(parent: EntityBinding, keys: readonly Key[], way: Incoming, byOrm: boolean): Promise<void> {
    const binding = way.meta && parent.related(way.meta);
    const reach = this.#reach(way, { effect: byOrm ? 'delete' : way.effect, binding, prop: way.prop });
    const join = this.#join(way.table, parent, way);
    const where = this.#sql.hasKey(parent, keys, 'p');
    if (!binding?.keyColumns.length) {
      reach.unkeyed += Number((await this.#sql.rows(`select count(*) as n from ${join} where ${where}`))[0]?.n);
      return;
    }
    await eachFairly(await this.#pairs(join, binding, parent, where), ([key, parentKey]) => {
      const target = this.#find(parent, parentKey);
      const targets = target ? [target] : [];
      if (reach.effect !== 'delete' || !this.#find(binding, key)) reach.rows.set(formatKey(key), { key, targets });
      if (reach.effect !== 'delete') return;
      const row = this.#doom(binding, key, byOrm);
      if (target && target !== row) row.targets = [...row.targets, target];
    });
  }

  async #followForward(child: EntityBinding, keys: readonly Key[], prop: EntityProperty): Promise<void> {
    const binding = child.related(prop.targetMeta as EntityMetadata);
    const reach = this.#reach(prop, { effect: 'delete', binding, prop: binding.meta.properties[prop.inversedBy] });
    const referenced = referencedColumns(prop).map(({ name }) => name);
    const join = this.#join(this.#sql.table(child.meta), binding, { columns: prop.fieldNames, referenced });
    for (const [, key] of await this.#pairs(join, child, binding, this.#sql.hasKey(child, keys, 'c'))) {
      if (!this.#find(binding, key)) reach.rows.set(formatKey(key), { key, targets: [] });
      this.#doom(binding, key, true);
    }
  }

  /** A row that is deleted anyway blocks nothing and is not emptied. It only has to go first. */
  async #settle(): Promise<void> {
    for (const { effect, binding, rows } of this.reaches) {
      await eachFairly(effect === 'delete' ? [] : rows, ([segment, { key, targets }]) => {
        const row = binding && this.#find(binding, key);
        if (!row) return;
        rows.delete(segment);
        if (effect !== 'block') return;
        row.targets = [...row.targets, ...targets.filter((each) => each !== row)];
        // Left to the database's cascade, it might still be there when its target goes.
        row.byOrm = true;
      });
    }
  }
}
