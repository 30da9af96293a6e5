import type { ZodObject } from 'zod';
import { isToMany } from '../../model/field.ts';
import type { InputOptions, NestedFormOptions } from '../../viewports/form/options.ts';
import { isRepeatable } from '../../viewports/form/repetition.ts';
import type { FormPageOptions } from '../form-page.ts';
import type { FormScreen } from '../options.ts';
import { ANY_SCREEN, FIELD_ON_SCREEN, SELECTION } from './screen-options.ts';
import { ANY, only, RELATIONS, type Uses } from './uses.ts';

export const FORM: Uses<FormScreen> = {
  ...ANY_SCREEN,
  ...SELECTION,
  containersAs: ANY,
  okLabel: ANY,
  opens: ANY,
  preset: ANY,
};

/** What `form` takes beside those. */
export const FORM_PAGE: Uses<Omit<FormPageOptions<ZodObject>, keyof FormScreen>> = {
  ...{ label: ANY, group: ANY, icon: ANY, require: ANY, public: ANY, base: ANY },
  ...{ input: ANY, apply: ANY, closeUri: ANY },
};

export const NESTED_FORM: Uses<NestedFormOptions> = {
  ...SELECTION,
  containersAs: ANY,
  blankRows: only('to-many relations', isToMany),
};

/** What a form says of a field. */
export const INPUT: Uses<InputOptions> = {
  ...FIELD_ON_SCREEN,
  help: ANY,
  placeholder: only('fields that are typed', ({ type }) => !/^(boolean|choice|file)$/.test(type.control ?? '')),
  autocomplete: ANY,
  attributes: ANY,
  fieldAttributes: ANY,
  readOnly: ANY,
  confirm: only('passwords and other text', (field) => field.type.control === 'password' || isRepeatable(field)),
  control: only(
    'enums and relations',
    ({ relation, type }) => !!relation || /^(choice|boolean)$/.test(type.control ?? ''),
  ),
  optionLabel: RELATIONS,
  translateOptions: RELATIONS,
  optionOrder: RELATIONS,
  where: RELATIONS,
  maxOptions: RELATIONS,
  newLink: RELATIONS,
  nested: RELATIONS,
};
