import { type EntityMetadata, type EntityProperty, ReferenceKind } from '@mikro-orm/core';
import { type FieldFacts, type Relation, readable } from '../model/field.ts';
import type { BuiltInTypeName } from '../model/types/built-in.ts';
import type { EntityBinding } from './binding.ts';
import { type EntityColumn, isRelation, scalarColumn, storageOfSqlType } from './column.ts';
import { initialValue } from './initialisers.ts';
import { isOwningToOne, type Member, membersOf, pivotOf, subtypesOf } from './properties.ts';
import { exactInteger } from './stored-values.ts';

type SomeFacts = Partial<FieldFacts>;

const RELATION_KINDS: Readonly<Record<string, Relation['kind']>> = {
  [ReferenceKind.MANY_TO_ONE]: 'manyToOne',
  [ReferenceKind.ONE_TO_ONE]: 'oneToOne',
  [ReferenceKind.ONE_TO_MANY]: 'oneToMany',
  [ReferenceKind.MANY_TO_MANY]: 'manyToMany',
};

const RUNTIME_TYPES = new Map<string, BuiltInTypeName>([
  ['string', 'string'],
  ['number', 'number'],
  ['bigint', 'bigint'],
  ['boolean', 'boolean'],
  ['Date', 'datetime'],
]);

/** A custom type's values are what it says they are. One that does not say is taken to keep its column's kind. */
function typeOf({ storage, custom, prop }: EntityColumn): BuiltInTypeName {
  if (storage === 'file' && !custom && prop.primary) return 'bytes';
  if (!custom || storage === 'json' || storage === 'array') return storage;
  const said = custom.compareAsType() !== 'any' || prop.runtimeType !== 'string';
  if (!said) return storage === 'file' ? 'unknown' : storage;
  const runtime = RUNTIME_TYPES.get(prop.runtimeType) ?? (storage === 'file' ? 'file' : 'unknown');
  return runtime === 'string' && ['text', 'uuid', 'decimal', 'date', 'time'].includes(storage) ? storage : runtime;
}

function between(min: bigint, end: bigint): SomeFacts {
  return { min: exactInteger(min) as number | bigint, max: exactInteger(end - 1n) as number | bigint };
}

function integerRange({ dialect }: EntityBinding, prop: EntityProperty, sqlType: string): SomeFacts {
  const bits = dialect.columns.integerBits(sqlType);
  const unsigned = dialect.columns.isUnsigned(prop, sqlType);
  return unsigned ? between(0n, 2n ** bits) : between(-(2n ** (bits - 1n)), 2n ** (bits - 1n));
}

function itemFacts(prop: EntityProperty, sqlType: string): SomeFacts {
  if (prop.items?.length) return { itemType: 'enum', choices: prop.items };
  const item = sqlType.endsWith('[]') ? storageOfSqlType(sqlType.replace(/(\[\])+$/, '')) : 'string';
  if (item !== 'text' && item !== 'string') return { itemType: ['unknown', 'file'].includes(item) ? 'string' : item };
  // An array of numbers in a text column is known only by what its type makes of an item.
  const convert = (prop.customType as { toJsValue?(item: string): unknown } | undefined)?.toJsValue;
  try {
    return { itemType: RUNTIME_TYPES.get(typeof convert?.('1')) ?? 'string' };
  } catch {
    return { itemType: 'string' };
  }
}

function limits(binding: EntityBinding, { prop, storage, custom }: EntityColumn): SomeFacts {
  const sqlType = prop.columnTypes?.[0]?.toLowerCase() ?? '';
  if (storage === 'array') {
    const items = itemFacts(prop, sqlType);
    return { ...items, multidimensional: sqlType.endsWith('[]') && items.itemType !== 'json' && !custom };
  }
  // A custom type stands between the value and the column, so the column's limits are not the value's.
  if (custom) return {};
  const [, first, second] = /\((\d+)(?:, *(\d+))?\)/.exec(sqlType) ?? [];
  const size = first === undefined ? undefined : Number(first);
  const { columns } = binding.dialect;
  const sign = columns.isUnsigned(prop, sqlType) ? { min: 0 } : {};
  switch (storage) {
    case 'string':
      return { maxLength: size ?? columns.impliedLength(prop) };
    case 'integer':
    case 'bigint':
      return integerRange(binding, prop, sqlType);
    case 'decimal':
      return { ...sign, precision: size, scale: size === undefined ? undefined : Number(second ?? 0) };
    case 'number':
      return sign;
    case 'time':
      return { elapsed: columns.holdsElapsedTime };
    case 'file':
      return { byteLength: sqlType.startsWith('binary') ? size : undefined };
    case 'enum':
      return { choices: prop.items };
    default:
      return {};
  }
}

function constantDefault({ default: value, defaultRaw }: EntityProperty, type: FieldFacts['type']): unknown {
  const literal = /^'((?:[^']|'')*)'(::[\w ]+)?$/.exec(defaultRaw ?? '')?.[1]?.replaceAll("''", "'");
  const plain = typeof value === 'object' ? undefined : value;
  const text = String(plain ?? literal ?? defaultRaw);
  switch (type) {
    case 'boolean':
      return /^(true|false|[01])$/i.test(text) ? /^(true|1)$/i.test(text) : undefined;
    case 'integer':
    case 'bigint':
    case 'number':
    case 'decimal':
      if (!/^-?\d+(\.\d+)?$/.test(text)) return undefined;
      return type === 'decimal' ? text : type === 'bigint' && !text.includes('.') ? BigInt(text) : Number(text);
    case 'string':
    case 'text':
    case 'enum':
      return plain ?? literal;
    case 'date':
    case 'time':
      return /^\d\d[\d:-]+$/.test(text) ? text : undefined;
    default:
      return undefined;
  }
}

function origin(binding: EntityBinding, { prop, path, virtual, within }: Member, type: FieldFacts['type']): SomeFacts {
  if (virtual) return { virtual, nullable: true, generated: !prop.setter };
  const { orm, meta } = binding;
  // A subtype's property is initialised by that subtype's constructor.
  const makers = prop.inherited ? [...subtypesOf(orm, meta).values()] : [meta];
  const initial = makers.map((maker) => initialValue(orm, maker, path)).find((value) => value !== undefined);
  // A checkbox or a select cannot be left blank to take the default, so it has to start with it.
  const chosen = type === 'boolean' || type === 'enum' ? initial : undefined;
  const inDatabase = prop.defaultRaw !== undefined && !/^null$/i.test(prop.defaultRaw);
  const hasDefault = inDatabase || !!prop.onCreate || !!prop.autoincrement || initial !== undefined;
  const unwritten = prop.persist === false && !within.some(({ object }) => object);
  const stamped = !!prop.onUpdate && (hasDefault || !!prop.nullable);
  const generated = !!(prop.autoincrement || prop.generated || prop.formula || prop.version) || unwritten || stamped;
  return {
    nullable: !!prop.nullable || !!prop.formula || within.some(({ nullable }) => nullable),
    hasDefault: hasDefault || generated,
    default: generated ? undefined : (chosen ?? constantDefault(prop, type)),
    primary: !!prop.primary && binding.keyColumns.length > 0,
    generated,
    version: !!prop.version,
  };
}

function leadsToOwner({ orm, meta }: EntityBinding, prop: EntityProperty): boolean {
  if (prop.kind !== ReferenceKind.MANY_TO_ONE) return false;
  const owned = (prop.targetMeta?.relations ?? []).filter(
    (each) => each.kind === ReferenceKind.MANY_TO_MANY && each.owner,
  );
  return owned
    .map((each) => pivotOf(orm, each))
    .some((pivot) => pivot.meta.class === meta.class && pivot.from.name === prop.name);
}

function relationOf(binding: EntityBinding, prop: EntityProperty): Relation {
  const target = binding.related(prop.targetMeta as EntityMetadata);
  const theirs = membersOf(target.meta);
  // A many-to-one need not name the one-to-many that is mapped by it.
  const mappedHere = [...theirs.values()].find(
    (other) => other.prop.mappedBy === prop.name && other.prop.targetMeta?.root.class === binding.meta.root.class,
  );
  const pivot = prop.kind === ReferenceKind.MANY_TO_MANY ? pivotOf(binding.orm, prop) : undefined;
  return {
    kind: RELATION_KINDS[prop.kind] ?? 'manyToOne',
    owner: isOwningToOne(prop) || (!!pivot && !!prop.owner),
    target: target.collection,
    inverse: (theirs.get(prop.mappedBy ?? prop.inversedBy) ?? mappedHere)?.name,
    ...(leadsToOwner(binding, prop) && { leadsToOwner: true }),
    pivot: pivot && { collection: binding.related(pivot.meta).collection, from: pivot.from.name, to: pivot.to.name },
  };
}

function inheritance({ orm, meta }: EntityBinding, { name, prop }: Member): SomeFacts {
  const subtypes = [...subtypesOf(orm, meta)];
  if (subtypes.length === 0) return {};
  if (name === meta.root.discriminatorColumn) {
    const own = subtypes.find(([, subtype]) => subtype === meta)?.[0];
    return {
      type: 'enum',
      discriminator: true,
      choices: subtypes.map(([value, subtype]) => ({ value, label: readable(subtype.className) })),
      nullable: false,
      generated: false,
      hasDefault: own !== undefined,
      default: own,
    };
  }
  const having = subtypes.flatMap(([value, subtype]) => {
    const member = membersOf(subtype).get(name);
    return member && !(member.within[0] ?? member.prop).inherited ? [{ value, member }] : [];
  });
  if (having.length === 0 || (having.length === subtypes.length && !prop.inherited)) return {};
  // The column allows NULL for the other subtypes' sake. Those that have the field say whether it may be empty.
  const nullable = having.some(({ member }) => member.prop.nullable || member.virtual);
  return { subtypes: having.map(({ value }) => value), ...(nullable ? {} : { nullable }) };
}

/** What the metadata says about a member. */
export function factsOf(binding: EntityBinding, member: Member): FieldFacts {
  const { prop } = member;
  const shared = { help: prop.comment, ...inheritance(binding, member) };
  if (!isRelation(prop)) {
    const column = scalarColumn(prop);
    const bits = binding.dialect.columns.bitWidth(column);
    const type = bits === undefined ? typeOf(column) : 'integer';
    const range = bits === undefined ? limits(binding, column) : between(0n, 2n ** BigInt(bits));
    return { type, ...range, ...origin(binding, member, type), ...shared };
  }
  const relation = relationOf(binding, prop);
  if (isOwningToOne(prop)) return { type: 'relation', relation, ...origin(binding, member, 'relation'), ...shared };
  const toOne = relation.kind === 'oneToOne';
  return { type: toOne ? 'relation' : 'collection', relation, ...shared, nullable: toOne };
}
