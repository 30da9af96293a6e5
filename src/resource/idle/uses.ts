import type { Field } from '../../model/field.ts';

/** The fields for which an option does something. */
export interface Use {
  /** Ends the sentence "It is for …". */
  readonly for: string;
  suits(field: Field): boolean;
}

/** Every option of `O`. The compiler refuses a table that lacks one, so a new option cannot go unchecked. */
export type Uses<O> = Readonly<Record<keyof O, Use>>;

export function only(fields: string, suits: Use['suits']): Use {
  return { for: fields, suits };
}

export const ANY: Use = only('any field', () => true);
export const RELATIONS: Use = only('relations', ({ relation }) => relation !== undefined);
export const MANY_TO_MANY: Use = only('many-to-many relations', ({ relation }) => relation?.kind === 'manyToMany');
