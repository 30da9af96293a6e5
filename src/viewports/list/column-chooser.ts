import { z } from 'zod';
import { pathLabel, visiblePaths } from '../../listing/shown-fields.ts';
import { QueryError } from '../../model/errors.ts';
import { optionsFor } from '../../model/field-selection.ts';
import type { ResolvedPath } from '../../model/query.ts';
import { readEvent, type ViewPortEvents } from '../../stack/events.ts';
import { ViewPort } from '../../stack/viewport.ts';
import { ColumnMemory } from './column-memory.ts';
import type { HiddenValue, ListView, ListViewOptions } from './list-view.ts';

interface ColumnBox {
  readonly name: string;
  readonly label: string;
  readonly checked: boolean;
}

const NAMES = z.array(z.string());
const PANEL = z.literal('open');

/** Which columns a list has: those in its address, else those that the visitor last chose, else its usual ones. */
export class ColumnChoice {
  readonly paths: readonly ResolvedPath[];
  readonly isUsual: boolean;
  isOpen = false;
  readonly #list: ListView;
  readonly #options: ListViewOptions;
  readonly #usual: readonly ResolvedPath[];
  readonly #memory: ColumnMemory;
  readonly #asked: readonly string[] | undefined;
  #offered: ReadonlyMap<string, ResolvedPath> | undefined;

  /** Columns are viewports, which must be there before events apply. So it looks at the address itself. */
  constructor(list: ListView, options: ListViewOptions, usual: readonly ResolvedPath[]) {
    const { context, collection, location, window } = list;
    this.#list = list;
    this.#options = options;
    this.#usual = usual;
    this.#memory = new ColumnMemory(context, `${context.routing.route?.pattern} ${location} ${collection.name}`);
    const sent = window.query.filter(([id]) => id === `${location}:columns` || (id === 'columns' && list.inFocus));
    this.#asked = sent.length > 0 ? [...new Set(sent.flatMap(([, text]) => this.#namesIn(text)))] : undefined;
    const names = this.#asked ?? this.#memory.recall(() => [...this.offered.keys()]);
    const chosen = names.flatMap((name) => this.offered.get(name) ?? []);
    this.paths = chosen.length > 0 ? chosen : usual;
    this.isUsual = this.paths.length === usual.length && this.paths.every(({ path }, at) => path === usual[at]?.path);
  }

  /** The usual columns, and then those that may be added. */
  get offered(): ReadonlyMap<string, ResolvedPath> {
    if (this.#offered) return this.#offered;
    const { choosable, fields, exclude, shownElsewhere } = this.#options;
    const more = typeof choosable === 'object' ? choosable : (choosable ?? !fields) ? (shownElsewhere?.() ?? []) : [];
    const allowed = more.filter((name) => !exclude?.includes(name));
    const paths = [...this.#usual, ...visiblePaths(this.#list.collection, allowed, this.#list.context)];
    this.#offered = new Map(paths.map((path) => [path.path, path]));
    return this.#offered;
  }

  /** Unasked, there is a button only where the list itself has left fields out, or as the way back from a choice. */
  get hasButton(): boolean {
    const { choosable, fields, shownElsewhere } = this.#options;
    if (choosable || this.isOpen || !this.isUsual) return true;
    const { collection, context } = this.#list;
    return !fields && shownElsewhere !== undefined && collection.fields(context).length > this.#usual.length;
  }

  get toggleUri(): string {
    return this.#list.uriWith({ chooser: this.isOpen ? undefined : 'open' });
  }

  events(): ViewPortEvents {
    return {
      columns: readEvent(NAMES, () => this.#accept(), { takes: 'many' }),
      chooser: readEvent(PANEL, () => (this.isOpen = true)),
    };
  }

  /** A column's own name may have a comma in it. */
  #namesIn(text: string): string[] {
    return this.offered.has(text) ? [text] : text.split(',').filter(Boolean);
  }

  #accept(): void {
    const { context, window } = this.#list;
    if (this.#asked?.some((name) => !this.offered.has(name))) throw new QueryError(context.t('query.unknown_field'));
    // The columns of a list that another page draws into itself are that page's choice, and not the visitor's.
    if (window.included === undefined) this.#memory.keep(this.isUsual ? [] : this.paths.map(({ path }) => path));
  }
}

/** The form with a checkbox for each column. It is there only while it is open. */
export class ColumnChooser extends ViewPort {
  static override layout = 'list/column_chooser';

  readonly list: ListView;
  readonly boxes: readonly ColumnBox[];
  readonly state: readonly HiddenValue[];
  /** The way back to the usual columns, unless the list has those. */
  readonly resetUri: string | undefined;

  constructor(list: ListView, options: ListViewOptions, choice: ColumnChoice) {
    super();
    const { locale } = list.context;
    const shown = new Set(choice.paths.map(({ path }) => path));
    this.list = list;
    this.boxes = Array.from(choice.offered, ([name, path]) => {
      const { label } = optionsFor(options, name, path.field);
      return { name, label: label === undefined ? pathLabel(path, locale) : locale.t(label), checked: shown.has(name) };
    });
    this.state = list.stateWith({ columns: undefined, chooser: undefined });
    this.resetUri = choice.isUsual ? undefined : list.uriWith({ columns: '', chooser: undefined });
  }
}
