import { isToMany } from '../model/field.ts';
import { optionsFor } from '../model/field-selection.ts';
import type { ModelObject } from '../model/record.ts';
import { FieldView, type FieldViewOptions, type ValueSelection } from './field-view.ts';
import { RelatedLabels } from './related-labels.ts';

/**
 * The viewport for one field, as chosen by the field's name, else its type, else a parent type.
 * `records` gives all the records that it will show, once its screen has loaded.
 */
export function createFieldView(
  selection: ValueSelection,
  options: FieldViewOptions,
  records: () => readonly ModelObject[],
): FieldView {
  if (!selection.fieldOptions && !selection.typeOptions) return new FieldView(options);
  const { path, field } = options.path;
  const { viewport, maxLabels, ...own } = optionsFor(selection, path, field);
  const merged = { ...options, ...own, linksRecord: options.linksRecord && !own.uri };
  if (maxLabels && !viewport && isToMany(field)) return new RelatedLabels(merged, maxLabels, records);
  return new (viewport ?? FieldView)(merged);
}
