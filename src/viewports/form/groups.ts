import type { ViewPort } from '../../stack/viewport.ts';
import type { Container } from '../containers.ts';
import type { Input } from './input.ts';

/** A container of a form, as it is drawn now. */
export interface Group extends Container<Input> {
  /** None of its fields applies, or it is another step. */
  readonly hidden: boolean;
  /** It is the open tab, or the current step. */
  readonly current: boolean;
  /** It has an error. */
  readonly invalid: boolean;
  /** Unique in the page. */
  readonly id: string;
}

/** Whether `part` is one of a container's inputs, or is inside one. */
export function isInside(container: Container<Input> | undefined, part: ViewPort | undefined): boolean {
  const fields: readonly ViewPort[] = container?.fields ?? [];
  return part !== undefined && (fields.includes(part) || isInside(container, part.parent));
}

export function hasErrors({ fields }: Container<Input>): boolean {
  return fields.some((input) => input.hasErrors);
}

export function applies({ fields }: Container<Input>): boolean {
  return fields.some((input) => input.applies);
}

/** The tab that is open is the first with an error, else the one that has the focus, else the first. */
export function toGroups(containers: readonly Container<Input>[], id: string, focus: Input | undefined): Group[] {
  const tabs = containers.filter((each) => each.label !== undefined && applies(each));
  const open = tabs.find(hasErrors) ?? tabs.find((each) => isInside(each, focus)) ?? tabs[0];
  return containers.map((each, at) => ({
    ...each,
    id: `${id}--group${at}`,
    hidden: !applies(each),
    invalid: tabs.includes(each) && hasErrors(each),
    current: each === open,
  }));
}
