import type { Context } from '../http/context.ts';
import type { Route } from '../http/route.ts';
import { offers } from '../http/screen-finder.ts';
import { RECORD_PATH } from '../http/topic.ts';
import { type BlockPlan, planForm } from '../input/plan.ts';
import { defaultColumns } from '../listing/default-columns.ts';
import { defaultFields, shownPaths } from '../listing/shown-fields.ts';
import type { Collection } from '../model/collection.ts';
import type { Field } from '../model/field.ts';
import type { ResolvedPath } from '../model/query.ts';
import type { ModelObject, Reference, Values } from '../model/record.ts';
import { exportedPaths } from '../resource/fields.ts';
import { formOptions } from '../resource/forms.ts';
import { optionsOf } from '../resource/options.ts';
import { type RelatedList, relatedOf } from '../resource/related.ts';
import type { ActionScreen, Resource } from '../resource/resource.ts';
import { type Endpoint, type Endpoints, FILE_PATH, VIEW_PATH } from './endpoints.ts';

/** Whether a record names the records of this relation, where for any other it only counts them. */
export function isListed(field: Field): boolean {
  return field.relation?.kind === 'manyToMany' || Boolean(field.options.nested);
}

/** What one CRUD controller offers one caller. It is read off the screens' own options, and so is never more. */
export class Offer {
  readonly c: Context;
  readonly resource: Resource;
  readonly collection: Collection;
  readonly #endpoints: Endpoints;
  readonly #home: Route;
  readonly #others = new Map<Collection, Offer | undefined>();
  #base: string | undefined;

  constructor(c: Context, endpoints: Endpoints, { home, resource }: Endpoint) {
    this.c = c;
    this.resource = resource;
    this.collection = resource.collection;
    this.#endpoints = endpoints;
    this.#home = home;
  }

  get canRead(): boolean {
    return this.#open(this.#home.below(VIEW_PATH)) !== undefined;
  }

  /** The controller's own path in the API. */
  get base(): string {
    const { c } = this;
    this.#base ??= c.prefix + this.#endpoints.path + c.routing.pathOf(this.#home).slice(c.prefix.length);
    return this.#base;
  }

  /** The fields of the record's page. */
  viewPaths(): ResolvedPath[] {
    const { c, collection } = this;
    if (!this.canRead) return [];
    return shownPaths(collection, optionsOf(this.resource.options.view), c, () => defaultFields(collection, c));
  }

  /** The relations that the record's page lists. */
  related(): RelatedList[] {
    return this.canRead ? relatedOf(this.c, this.#home, this.resource) : [];
  }

  /** The fields that some screen shows whole: the record's page, else the export. */
  wholePaths(): ResolvedPath[] {
    const { c, resource } = this;
    if (this.canRead) return this.viewPaths();
    const exports = typeof resource.options.export !== 'function' && offers(c, this.#home, 'export.csv');
    return exports && !this.collection.hasKey ? exportedPaths(c, resource) : [];
  }

  /** The columns that the list names. If it names none, a program is not held to the few that fit on a page. */
  listPaths(): ResolvedPath[] {
    const { c, collection } = this;
    if (!this.#open(this.#home)) return [];
    return shownPaths(collection, optionsOf(this.resource.options.list), c, () => {
      const whole = this.wholePaths().map(({ path }) => path);
      return whole.length > 0 ? whole : defaultColumns(collection, c);
    });
  }

  /** The file fields that can be downloaded. */
  files(): string[] {
    if (!this.#open(this.#home.below(FILE_PATH))) return [];
    const isOwnFile = ({ field, through }: ResolvedPath): boolean =>
      through.length === 0 && field.type.storage === 'file';
    return [...new Set([...this.viewPaths(), ...this.listPaths()].filter(isOwnFile).map(({ path }) => path))];
  }

  plan(screen: ActionScreen, preset?: Values): BlockPlan {
    const stored = screen.action.editsRecord && screen.on === 'record';
    return planForm(screen.action, formOptions(this.resource, screen), { stored, preset }, this.c);
  }

  /** The form that edits a record, if the caller may open it. */
  editPlan(record?: ModelObject): BlockPlan | undefined {
    const screen = this.#open(this.#home.below(`${RECORD_PATH}/update`))?.screen;
    return screen?.action.editsRecord && screen.action.allowed(this.c, record) ? this.plan(screen) : undefined;
  }

  uriOf({ segment }: Pick<Reference, 'segment'>): string {
    return `${this.base}/id/${segment}`;
  }

  /** Where the caller can read a record of any collection, if anywhere. */
  linkTo(collection: Collection, record: Pick<Reference, 'segment'>): string | undefined {
    if (!this.#others.has(collection)) {
      const homes = this.c.routing.siteMap.homesOf(collection);
      const endpoint = homes.map((home) => this.#open(home.below(VIEW_PATH))).find(Boolean);
      this.#others.set(collection, endpoint && new Offer(this.c, this.#endpoints, endpoint));
    }
    return this.#others.get(collection)?.uriOf(record);
  }

  #open(route: Route | undefined): Endpoint | undefined {
    const endpoint = this.#endpoints.at(route);
    return endpoint && this.c.routing.mayOpen(endpoint.route) ? endpoint : undefined;
  }
}
