import { qualified } from '../../orm/dialects/catalog.ts';
import type {
  CollectionDescription,
  EntityDescription,
  FieldDescription,
  PropertyDescription,
} from '../../orm/introspect/description.ts';
import { needsValue } from '../../orm/introspect/keys.ts';
import { didYouMean } from '../../stack/did-you-mean.ts';
import type { ConfigFile, Place } from './file.ts';
import { columnNamed, type TableEntry } from './reading.ts';

/** The columns that a property writes. None for a way back from another table. */
function columnsOf(property: PropertyDescription): string[] {
  const given = (method: string): string[] | undefined =>
    property.calls
      .find(([name]) => name === method)
      ?.slice(1)
      .map(String);
  if ('target' in property) return given('ownColumns') ?? given('joinColumns') ?? [];
  return given('fieldName') ?? [property.name];
}

/** Neither a label nor an order can be made of these. */
function isShapeless(property: PropertyDescription): boolean {
  return ['json', 'blob'].includes(property.kind) || property.calls.some(([method]) => method === 'array');
}

function isText(property: PropertyDescription): boolean {
  return (property.kind === 'string' || property.kind === 'text') && !property.choices && !isShapeless(property);
}

function defined<T extends object>(values: T): Partial<T> {
  return Object.fromEntries(Object.entries(values).filter(([, value]) => value !== undefined)) as Partial<T>;
}

/** Turns what the file says of one table into the options of its collection. */
export class EntityCorrection {
  readonly warnings: string[] = [];
  readonly #file: ConfigFile;
  readonly #entry: TableEntry;
  readonly #entity: EntityDescription;
  readonly #fields: Record<string, FieldDescription>;

  constructor(file: ConfigFile, entry: TableEntry, entity: EntityDescription) {
    this.#file = file;
    this.#entry = entry;
    this.#entity = entity;
    this.#fields = { ...entity.collection?.fields };
  }

  corrected(): EntityDescription {
    const { singular, plural, group, navigation, readOnly, label, sort } = this.#entry.config;
    const closed = this.#correctFields();
    const derived = this.#entity.collection;
    const collection: CollectionDescription = {
      ...derived,
      // Without a plural of its own, a new singular gets the one that English gives it.
      ...(singular !== undefined && { singular, plural: undefined }),
      ...defined({ plural, group, navigation, readOnly: readOnly || undefined }),
      ...defined({ label: this.#fieldNames('label', label), sort: this.#fieldNames('sort', sort) }),
      ...defined({ softDelete: this.#mark() }),
      ...(Object.keys(this.#fields).length > 0 && { fields: this.#fields }),
      ...(closed && { access: { ...derived?.access, actions: { ...derived?.access?.actions, create: false } } }),
    };
    return { ...this.#entity, collection: defined(collection) };
  }

  /** The fields of its list, if the file chooses them. */
  listFields(): string[] | undefined {
    return this.#fieldNames('list', this.#entry.config.list);
  }

  /** The field that `softDelete` names. */
  #mark(): string | undefined {
    const { place, config } = this.#entry;
    const at = [...place, 'softDelete'];
    const property = config.softDelete === undefined ? undefined : this.#property(at, config.softDelete);
    if (!property) return undefined;
    const isTime =
      ['datetime', 'date'].includes(property.kind) && property.calls.some(([method]) => method === 'nullable');
    if (isTime || property.kind === 'boolean') return property.name;
    this.#file.refuse(at, `"${config.softDelete}" must be a boolean, or a timestamp that may be NULL.`);
    return undefined;
  }

  /** Returns whether a new row would lack a value that it needs. */
  #correctFields(): boolean {
    const { table, place, config } = this.#entry;
    const needed: string[] = [];
    for (const [name, { relation, hidden, ...options }] of Object.entries(config.columns ?? {})) {
      const at = [...place, 'columns', name];
      const property = this.#property(at, name);
      if (!property) continue;
      const columns = table.columns.filter((column) => columnsOf(property).includes(column.name));
      if (columns.length === 0 && relation !== undefined)
        this.#file.refuse([...at, 'relation'], 'only a column takes this.');
      if (options.type && !isText(property)) this.#file.refuse([...at, 'type'], 'only a column of text takes this.');
      const derived = this.#fields[property.name];
      const readOnly = options.readOnly || derived?.readOnly;
      // Introspection has hidden the columns already.
      const own = {
        ...derived,
        ...defined({ ...options, readOnly, hidden: columns.length === 0 ? hidden : undefined }),
      };
      if (Object.keys(own).length > 0) this.#fields[property.name] = own;
      if (options.readOnly && derived?.onCreate === undefined)
        needed.push(...columns.filter(needsValue).map((column) => column.name));
    }
    if (needed.length === 0 || config.readOnly || table.view) return false;
    this.warnings.push(`${qualified(table)} takes no new rows: ${needed.join(', ')} is read-only, and needs a value.`);
    return true;
  }

  #property(place: Place, name: string): PropertyDescription | undefined {
    const { table } = this.#entry;
    const { properties } = this.#entity;
    const column = columnNamed(table, name);
    const waysBack = properties.filter((property) => columnsOf(property).length === 0);
    const found =
      column === undefined
        ? waysBack.find((property) => property.name === name)
        : properties.find((property) => columnsOf(property).includes(column));
    if (found) return found;
    const known = [...table.columns, ...waysBack].map((each) => each.name);
    const [meant] = properties.filter((property) => property.name === name).flatMap(columnsOf);
    const hint = meant === undefined ? didYouMean(name, known) : ` Did you mean "${meant}"?`;
    this.#file.refuse(place, `${qualified(table)} has no column "${name}".${hint || ` It has: ${known.join(', ')}.`}`);
    return undefined;
  }

  #fieldNames(option: 'label' | 'list' | 'sort', given: string | readonly string[] | undefined): string[] | undefined {
    if (given === undefined) return undefined;
    const names = [given].flat().flatMap((text, index) => {
      const place = [...this.#entry.place, option, ...(typeof given === 'string' ? [] : [index])];
      const sign = option === 'sort' && text.startsWith('-') && !columnNamed(this.#entry.table, text) ? '-' : '';
      const name = text.slice(sign.length);
      const property = this.#property(place, name);
      if (!property) return [];
      if (this.#fields[property.name]?.hidden) {
        this.#file.refuse(place, `"${name}" is hidden. Leave it out here, or give it "hidden": false.`);
      } else if (option !== 'list' && isShapeless(property)) {
        this.#file.refuse(place, `"${name}" holds JSON, a list or a file, which cannot ${option} records.`);
      }
      return sign + property.name;
    });
    return [...new Set(names)];
  }
}
