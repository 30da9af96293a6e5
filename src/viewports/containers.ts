import type { AnySelection } from '../model/field-selection.ts';
import type { ViewPort } from '../stack/viewport.ts';

export type ContainersAs = 'tabs' | 'columns';

export interface Container<V extends ViewPort> {
  /** Not yet translated. Undefined for the fields that are in no container. */
  readonly label: string | undefined;
  readonly fields: readonly V[];
}

/** Sorts field viewports, given by name and in order, into their containers. Empty containers are left out. */
export function intoContainers<V extends ViewPort>(
  selection: AnySelection,
  viewports: ReadonlyMap<string, V>,
): Container<V>[] {
  const containers = selection.containers ?? [];
  const contained = new Set(containers.flatMap(({ fields }) => fields));
  return [{ label: undefined, fields: [...viewports.keys()].filter((name) => !contained.has(name)) }, ...containers]
    .map(({ label, fields }) => ({ label, fields: fields.flatMap((name) => viewports.get(name) ?? []) }))
    .filter(({ fields }) => fields.length > 0);
}
