import type { FieldOptions, LinkRowOptions, NestedOptions } from '../../model/field.ts';
import { ANY, MANY_TO_MANY, only, RELATIONS, type Uses } from './uses.ts';

const TO_ONE = only('to-one relations', ({ relation }) => relation?.kind.endsWith('ToOne') === true);

/** What the model says of a field. */
export const MODEL_FIELD: Uses<FieldOptions> = {
  type: ANY,
  label: ANY,
  labelFor: ANY,
  help: ANY,
  schema: ANY,
  check: ANY,
  hidden: ANY,
  readOnly: ANY,
  required: ANY,
  choices: ANY,
  tones: only('fields with choices', ({ choices }) => choices !== undefined),
  when: ANY,
  requiredWhen: ANY,
  choicesFor: ANY,
  ignoreIfEmpty: ANY,
  nullIfEmpty: ANY,
  onCreate: ANY,
  onUpdate: ANY,
  get: ANY,
  set: ANY,
  optionLabel: RELATIONS,
  optionValue: TO_ONE,
  translateOptions: RELATIONS,
  optionOrder: RELATIONS,
  where: RELATIONS,
  allowNew: RELATIONS,
  matchCase: RELATIONS,
  nested: RELATIONS,
  addOnly: MANY_TO_MANY,
  link: MANY_TO_MANY,
  folder: only('the types "file" and "image"', ({ type }) => type.storage === 'file'),
  hash: only('text, such as a password', ({ relation }) => !relation),
};

export const MODEL_NESTED: Uses<NestedOptions> = {
  fields: ANY,
  blankRows: ANY,
  maxNew: ANY,
  rows: MANY_TO_MANY,
  deleteWhenEmpty: TO_ONE,
};

export const MODEL_LINK: Uses<LinkRowOptions> = { values: ANY, fields: ANY };
