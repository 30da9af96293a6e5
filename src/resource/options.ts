import type { output, ZodObject } from 'zod';
import type { Context } from '../http/context.ts';
import type { AccessOptions, Children, Handler, Requirement } from '../http/controller.ts';
import type { FieldPath, GivenCondition, Where } from '../model/query.ts';
import type { Preset } from '../model/record-input.ts';
import type { ViewPort, ViewPortClass } from '../stack/viewport.ts';
import type { ActionFormOptions, FormOptions } from '../viewports/form/index.ts';
import type { Opening } from '../viewports/link.ts';
import type { ListOptions, ListViewOptions } from '../viewports/list/list-view.ts';
import type { ObjectOptions, ObjectViewOptions } from '../viewports/object-view.ts';
import type { ScreenOptions } from '../viewports/screen.ts';
import type { EditableOptions, ListRowOptions } from './row-options.ts';

/** One screen of a CRUD controller: its options, a handler that replaces it, or `false` to turn it off. */
export type ScreenSetting<O> = (O & { readonly require?: Requirement | undefined }) | Handler | false | undefined;

/** A viewport class that takes a screen's options, for this kind of record or for any. */
type ScreenClass<Typed, Untyped> = ViewPortClass<ViewPort, [Typed]> | ViewPortClass<ViewPort, [Untyped]>;

export interface ListScreen<T = unknown> extends ListRowOptions<T>, ListOptions<T> {
  readonly viewport?: ScreenClass<ListViewOptions<T>, ListViewOptions>;
}

export interface ViewScreen<T = unknown> extends ObjectOptions<T> {
  readonly viewport?: ScreenClass<ObjectViewOptions<T>, ObjectViewOptions>;
  /**
   * The to-many relations to list below the record, or each with its list's options. All of them by default.
   *
   * @example
   * crud(model.Author, { view: { related: { books: { fields: ['title'], perPage: 5 } } } });
   */
  readonly related?: readonly FieldPath<T>[] | { readonly [P in FieldPath<T>]?: ListOptions & EditableOptions } | false;
}

export interface FormScreen<T = unknown> extends ScreenOptions, FormOptions<T> {
  readonly viewport?: ScreenClass<ActionFormOptions<T>, ActionFormOptions>;
  /**
   * How its links open it. By default, deletions and actions with up to three fields are `auto`.
   *
   * @example
   * crud(model.Book, { update: { opens: 'panel' }, delete: { opens: 'page' } });
   */
  readonly opens?: Opening | undefined;
  /**
   * Values that the server adds. Their fields are not in the form.
   *
   * @example
   * crud(model.Order, { create: { preset: () => ({ status: 'open' }) } });
   */
  preset?(c: Context): Preset<T>;
}

export interface ExportScreen<T = unknown> {
  /** By default, every field that the caller may see. */
  readonly fields?: readonly FieldPath<T>[];
  readonly exclude?: readonly FieldPath<T>[];
}

export interface SummaryScreen<T = unknown> {
  /** Fields that get no chart. */
  readonly exclude?: readonly FieldPath<T>[];
  /** How long it may read, in milliseconds. By default, 5000. It names the fields that it had no time for. */
  readonly budget?: number;
}

export interface BrowseOptions<T = unknown> extends AccessOptions {
  /** Its name in the navigation and in headings. By default, the collection's plural. */
  readonly label?: string;
  readonly group?: string;
  /** The picture beside its label: `web/icons/<name>.svg` in the skin, or one of Lucide's. */
  readonly icon?: string;
  /**
   * A number beside its label in the navigation: that of its records, or what a function gives.
   *
   * @example
   * crud(model.Order, { where: { status: 'open' }, icon: 'receipt', count: true });
   */
  readonly count?: boolean | ((c: Context) => number | Promise<number>);
  /** `false` keeps it out of the navigation. */
  readonly navigation?: boolean;
  /** `false` keeps it, and the controllers below it, out of the JSON API. */
  readonly api?: boolean;
  /** Runs before each of its screens. */
  readonly base?: Handler;
  /**
   * Under another CRUD controller's `children`: the relation that leads to that controller's record.
   *
   * @example
   * crud(model.Author, { children: { books: crud(model.Book, { via: 'author' }) } });
   */
  readonly via?: FieldPath<T>;
  /**
   * Only these records, on every screen.
   *
   * @example
   * crud(model.Order, { where: { status: 'open' } });
   */
  readonly where?: Where<T> | ((c: Context) => GivenCondition<T> | undefined);
  readonly list?: ScreenSetting<ListScreen<T>>;
  readonly view?: ScreenSetting<ViewScreen<T>>;
  readonly export?: ScreenSetting<ExportScreen<T>>;
  /**
   * The charts of what the list matches.
   *
   * @example
   * crud(model.Book, { summary: { exclude: ['pages'], budget: 2000 } });
   */
  readonly summary?: ScreenSetting<SummaryScreen<T>>;
  /** Controllers below each record, at `/id/<key>/<name>`. */
  readonly children?: Children;
}

/** What the action `N` asks for, where `S` has the input schemas by name. */
type NamedActionInput<S, N> = N extends keyof S ? ([S[N]] extends [ZodObject] ? output<S[N]> : unknown) : unknown;

export interface CrudOptions<T = unknown, A extends string = string, S = unknown> extends BrowseOptions<T> {
  /** What `create` and `update` have in common. */
  readonly form?: FormScreen<T>;
  readonly create?: ScreenSetting<FormScreen<T>>;
  readonly update?: ScreenSetting<FormScreen<T>>;
  readonly delete?: ScreenSetting<FormScreen<T>>;
  readonly deleteAll?: ScreenSetting<FormScreen<T>>;
  /** The screens of the collection's custom actions, and of those in its trash. */
  readonly actions?: { readonly [N in A | 'restore' | 'purge']?: ScreenSetting<FormScreen<NamedActionInput<S, N>>> };
}

/** The options in a setting. One that was replaced or turned off has none. */
export function optionsOf<O extends object>(
  setting: ScreenSetting<O>,
): Partial<O & { readonly require?: Requirement | undefined }> {
  return typeof setting === 'object' ? setting : {};
}
