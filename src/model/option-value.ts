import { didYouMean } from '../stack/did-you-mean.ts';
import type { Field } from './field.ts';

/** What is wrong with a relation's `optionValue`, if anything. A value that two records shared would choose either. */
export function optionValueMistake({ relation, options: { optionValue: name } }: Field): string | undefined {
  if (name === undefined || !relation) return undefined;
  const { allFields, definition } = relation.target;
  const field = allFields.get(name);
  if (!field) return `no field "${name}".${didYouMean(name, allFields.keys())}`;
  const isUnique = definition.uniques?.some((names) => names.length === 1 && names[0] === name);
  const isPlain = /^(string|text|uuid|integer|bigint)$/.test(field.type.storage ?? '');
  return isUnique && isPlain ? undefined : `"${name}" must be a unique field of text or whole numbers.`;
}
