import type { Collection } from '../../model/collection.ts';
import type { Field, FieldOptions } from '../../model/field.ts';
import { typesByName } from '../../model/types/define.ts';
import { below, type Findings, type Spot } from './findings.ts';
import { MODEL_FIELD, MODEL_LINK, MODEL_NESTED } from './model-options.ts';
import { ANY } from './uses.ts';

type ByField = Readonly<Record<string, FieldOptions | undefined>>;

const COMPUTED = { ...MODEL_FIELD, sql: ANY, scale: ANY };

/** The spot of one field's options. A type of the app's own may read any that it likes. */
export function spotOfField(spot: Spot, step: string, field: Field | undefined): Spot {
  const ownType = field !== undefined && typesByName.get(field.type.name) !== field.type;
  return below(spot, step, { fields: field && [field], ownReader: spot.ownReader || ownType });
}

function checkField(findings: Findings, options: FieldOptions | undefined, spot: Spot): void {
  findings.check(options, MODEL_FIELD, spot);
  findings.check(options?.nested, MODEL_NESTED, below(spot, 'nested', { fields: spot.fields }));
  findings.check(options?.link, MODEL_LINK, below(spot, 'link'));
}

/** What the app says of a collection's fields, and of those of its actions. */
export function checkCollection(findings: Findings, collection: Collection): void {
  const { options, customActions = {} } = collection.definition;
  const { fields = {}, computed = {} } = options as { fields?: ByField; computed?: ByField };
  const spot = { path: collection.name };
  for (const [name, own] of Object.entries(fields)) {
    checkField(findings, own, spotOfField(spot, `fields.${name}`, collection.allFields.get(name)));
  }
  for (const [name, own] of Object.entries(computed)) {
    findings.check(own, COMPUTED, spotOfField(spot, `computed.${name}`, collection.allFields.get(name)));
  }
  for (const [action, { input, fields: given = {} }] of Object.entries(customActions)) {
    const inputs = below(spot, `actions.${action}.fields`);
    const names = Object.keys(input?.shape ?? {});
    for (const [name, own] of Object.entries(given)) {
      const ownReader = typeof own?.type === 'object';
      if (names.includes(name.split('.')[0] ?? '')) checkField(findings, own, below(inputs, name, { ownReader }));
      else findings.unknown(given, name, 'field', names, inputs);
    }
  }
}
