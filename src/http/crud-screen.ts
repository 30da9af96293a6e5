import type { Action } from '../model/action.ts';
import type { Collection } from '../model/collection.ts';
import type { Selection } from '../model/query.ts';
import type { ModelObject } from '../model/record.ts';
import type { Context } from './context.ts';
import type { Requirement } from './controller.ts';
import type { AppOptions } from './options.ts';

/** The built-in screens of a CRUD controller whose rules a plug-in can follow. */
export type ScreenName = 'list' | 'view' | 'export' | 'create' | 'update' | 'delete';

/**
 * What one CRUD controller offers the caller. A screen that is off, refuses the caller, or was replaced by a handler
 * has no fields and no action here.
 *
 * @example
 * const page = await crud.collection.list({ ...crud.selection, fields: crud.fields('list'), limit: 5 }, c);
 */
export interface Crud {
  readonly collection: Collection;
  /** The request, as this controller's `base` and those above it have left it. */
  readonly context: Context;
  /** Its name in headings, translated. */
  readonly title: string;
  /** Its records: those that `where` and `via` leave. The collection adds the caller's row scope by itself. */
  readonly selection: Selection;
  /** `selection`, narrowed by the list's search and filters in this request's query string. */
  listed(): Promise<Selection>;
  /**
   * What a screen shows or, in a form, takes. Those of `view` end with the relations listed below the record.
   * With `through`, the names of relations, it is the columns of that list, or what the form takes for nested rows.
   */
  fields(screen: Exclude<ScreenName, 'delete'>, through?: readonly string[]): string[];
  /** The address of a built-in screen, an action or a plug-in's screen, if the caller may open it. */
  uri(screen: ScreenName | (string & {}), record?: ModelObject): string | undefined;
  /** An action as its form runs it: for the caller, within `selection`, with its `preset`, and on its fields alone. */
  action(name: string): Pick<Action, 'validate' | 'run' | 'runEach'> | undefined;
}

/**
 * A screen that a plug-in adds to CRUD controllers.
 *
 * @example
 * const raw: CrudScreen = {
 *   on: 'record',
 *   label: 'Raw',
 *   index: (c, crud) => Response.json(crud.fields('view').map((name) => String(c.record?.values[name]))),
 * };
 */
export interface CrudScreen {
  /** At `/book/<path>`, or at `/book/id/<key>/<path>` with `c.record` loaded. */
  readonly on: 'collection' | 'record';
  /** It is open only to those who may open this screen, or one of these. By default `list`, or `view` for a record. */
  readonly follows?: ScreenName | readonly ScreenName[] | undefined;
  /** Gives it a link on the list or the record's page. A message id or plain text. */
  readonly label?: string | undefined;
  /** On top of what it follows. */
  readonly require?: Requirement | undefined;
  /** GET (with HEAD) and POST by default. */
  readonly methods?: readonly string[] | undefined;
  /** Whether a collection's controllers get it. Asked once for each, when the app starts. */
  when?(collection: Collection, options: AppOptions): boolean;
  index(c: Context, crud: Crud): unknown;
}
