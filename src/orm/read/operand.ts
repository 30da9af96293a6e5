import { type EntityProperty, isRaw } from '@mikro-orm/core';
import type { Field } from '../../model/field.ts';
import type { EntityBinding } from '../binding.ts';
import { columnsOf, type EntityColumn } from '../column.ts';
import type { Operand } from '../dialects/operand.ts';
import { type Member, membersOf } from '../properties.ts';
import { perBinding } from './per-binding.ts';
import { SELF } from './sql.ts';

/** A property of an embeddable that is kept as one JSON document. */
function insideJson({ dialect }: EntityBinding, holders: readonly EntityProperty[], column: EntityColumn): Operand {
  const [outer = '', ...keys] = [...holders.map((holder) => holder.fieldNames[0] ?? holder.name), column.name];
  const document = `${SELF}.${dialect.syntax.name(outer)}`;
  const { sql, sqlType } = dialect.selecting.insideJson(document, keys, column);
  return { sql, storage: column.storage, sqlType, column, nullable: true, plain: false, indexed: false };
}

function formulaSql({ orm, meta }: EntityBinding, { formula }: EntityProperty): string {
  const schema = meta.schema === '*' ? undefined : meta.schema;
  const qualifiedName = schema ? `${schema}.${meta.tableName}` : meta.tableName;
  const table = { alias: SELF, name: meta.tableName, schema, qualifiedName, toString: () => SELF };
  const made = formula?.(meta.createColumnMappingObject(SELF), table);
  return `(${isRaw(made) ? orm.em.getPlatform().formatQuery(made.sql, made.params) : made})`;
}

function isIndexed({ meta }: EntityBinding, prop: EntityProperty): boolean {
  const leads = ({ properties }: { properties?: unknown }): boolean => [properties].flat()[0] === prop.name;
  return !!(prop.primary || prop.index || prop.unique) || [...meta.root.indexes, ...meta.root.uniques].some(leads);
}

/** The operands of a scalar property (one), or of an owning to-one relation (one for each column). */
export const operandsOf = perBinding((binding, prop: EntityProperty): readonly Operand[] => {
  const { meta, dialect } = binding;
  const member: Member | undefined = [...membersOf(meta).values()].find((one) => one.prop === prop);
  const within = member?.within ?? [];
  const holder = within.findIndex(({ object }) => object);
  return columnsOf(prop).map((column) => {
    if (holder >= 0) return insideJson(binding, within.slice(holder), column);
    const plain = !prop.formula;
    return dialect.selecting.ofColumn({
      sql: plain ? `${SELF}.${dialect.syntax.name(column.name)}` : formulaSql(binding, prop),
      storage: column.storage,
      sqlType: plain ? (column.prop.columnTypes?.[0]?.toLowerCase() ?? '') : '',
      column,
      // The metadata of a view or a subtype does not bind the rows of its table.
      nullable: !prop.primary && (!!prop.nullable || !plain || !!meta.readonly || meta.root.class !== meta.class),
      plain,
      indexed: plain && isIndexed(binding, prop),
    });
  });
});

const keyOperandsOf = perBinding((binding, _: undefined): readonly Operand[] =>
  binding.keyColumns.length === 0 ? [] : binding.meta.getPrimaryProps().flatMap((prop) => operandsOf(binding, prop)),
);

export function keyOperands(binding: EntityBinding): readonly Operand[] {
  return keyOperandsOf(binding, undefined);
}

/** The operand of a field that is neither a relation nor virtual. */
export const operandOf = perBinding((binding, field: Field): Operand => {
  const computed = binding.computedSql(field.name);
  const typed = field.type.storage;
  if (computed) {
    const storage = typed ?? (typeof field.choices?.[0]?.value === 'number' ? 'integer' : 'string');
    const sql = `(${computed(SELF)})`;
    return { sql, storage, sqlType: '', column: undefined, nullable: true, plain: false, indexed: false };
  }
  const operand = operandsOf(binding, binding.property(field.name))[0] as Operand;
  return binding.dialect.selecting.declaredAs(operand, typed);
});

/** The SQL of a table's key, if that is one integer column. A view's key is only a claim, so it has none. */
export function integerKey(binding: EntityBinding): string | undefined {
  const [key, ...others] = keyOperands(binding);
  const numbered = others.length === 0 && (key?.storage === 'integer' || key?.storage === 'bigint');
  return numbered && !binding.meta.view ? key.sql : undefined;
}
