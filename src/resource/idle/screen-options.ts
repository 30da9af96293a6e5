import { isToMany } from '../../model/field.ts';
import type { AnySelection, ContainerOptions, FieldScreenOptions } from '../../model/field-selection.ts';
import type { ActionLinkOptions, ActionPrototype } from '../../viewports/action-links.ts';
import type { ValueOptions } from '../../viewports/field-view.ts';
import type { ScreenOptions } from '../../viewports/screen.ts';
import type { ExportScreen, SummaryScreen, ViewScreen } from '../options.ts';
import { ANY, only, type Uses } from './uses.ts';

export const ANY_SCREEN: Uses<ScreenOptions & { viewport: unknown }> = {
  name: ANY,
  layout: ANY,
  layoutArgs: ANY,
  crumb: ANY,
  title: ANY,
  viewport: ANY,
};

export const SELECTION: Uses<AnySelection> = {
  fields: ANY,
  exclude: ANY,
  order: ANY,
  fieldOptions: ANY,
  typeOptions: ANY,
  containers: ANY,
};

export const CONTAINER: Uses<ContainerOptions> = { label: ANY, fields: ANY };

export const FIELD_ON_SCREEN: Uses<FieldScreenOptions<unknown>> = {
  label: ANY,
  layout: ANY,
  layoutArgs: ANY,
  viewport: ANY,
};

/** What a list or a record's page says of a field. */
export const VALUE: Uses<ValueOptions> = {
  ...FIELD_ON_SCREEN,
  uri: ANY,
  compact: ANY,
  attributes: ANY,
  maxLabels: only('to-many relations', isToMany),
};

export const ACTION_LINKS: Uses<ActionLinkOptions> = { memberActions: ANY, actionOrder: ANY, actionFilter: ANY };

export const ACTION_LINK: Uses<ActionPrototype<unknown>> = {
  label: ANY,
  uri: ANY,
  style: ANY,
  opens: ANY,
  method: ANY,
};

export const VIEW: Uses<ViewScreen> = { ...ANY_SCREEN, ...SELECTION, ...ACTION_LINKS, containersAs: ANY, related: ANY };

export const EXPORT: Uses<ExportScreen> = { fields: ANY, exclude: ANY };

export const SUMMARY: Uses<SummaryScreen> = { exclude: ANY, budget: ANY };
