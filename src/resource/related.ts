import type { Context } from '../http/context.ts';
import type { Route } from '../http/route.ts';
import { RECORD_PATH } from '../http/topic.ts';
import { type Field, isToMany, type Relation } from '../model/field.ts';
import { relatedNames } from './mistakes.ts';
import { optionsOf } from './options.ts';
import { type Resource, resourceAt } from './resource.ts';

interface Found {
  readonly route: Route;
  readonly resource: Resource;
}

/** A to-many relation that a record's page lists, with the controller of its records if they have one. */
export interface RelatedList {
  readonly field: Field;
  readonly relation: Relation;
  readonly found: Found | undefined;
  /** Its place among the names that the page was given. */
  readonly index: number;
}

/** The controller for a relation's records: a child of this record's controller, else the collection's own. */
function controllerFor(c: Context, route: Route, { target, inverse }: Relation): Found | 'closed' | undefined {
  const children = (route.below(RECORD_PATH)?.children ?? []).filter((each) => {
    const child = resourceAt(each);
    return child?.collection === target && inverse !== undefined && child.options.via === inverse;
  });
  const homes = c.routing.siteMap.homesOf(target).filter((home) => resourceAt(home)?.options.via === undefined);
  const open = [...children, ...homes].find((candidate) => c.routing.mayOpen(candidate));
  const resource = open && resourceAt(open);
  if (open && resource) return { route: open, resource };
  return children.length + homes.length > 0 ? 'closed' : undefined;
}

/** The relations that the CRUD controller at `route` lists below a record, for this caller. */
export function relatedOf(c: Context, route: Route, { collection, options }: Resource): RelatedList[] {
  const { related, exclude } = optionsOf(options.view);
  const names = relatedNames(related) ?? [...collection.allFields.keys()].filter((name) => !exclude?.includes(name));
  return names.flatMap((name, index) => {
    const field = collection.visiblePath(name, c)?.field;
    if (!field?.relation || !isToMany(field) || (!related && !field.relation.target.listed)) return [];
    const found = controllerFor(c, route, field.relation);
    // What a controller keeps from the caller must not show on another controller's page.
    return found === 'closed' ? [] : { field, relation: field.relation, found, index };
  });
}
