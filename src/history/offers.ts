import { type Collection, type Context, type Crud, crudsOf, enterCruds } from 'viewstack';

function knownTo(c: Context): Map<Collection, readonly Crud[]> {
  return c.once(knownTo, () => new Map());
}

/** The controllers through which the caller has a collection. Each request asks once. */
export function offersOf(c: Context, collection: Collection): readonly Crud[] {
  const known = knownTo(c);
  const cruds = known.get(collection) ?? crudsOf(c, collection);
  known.set(collection, cruds);
  return cruds;
}

/** From here on, the request's offers include the controllers that are behind a `base`. */
export async function enterOffers(c: Context, collections: Iterable<Collection>): Promise<void> {
  for (const collection of collections) knownTo(c).set(collection, await enterCruds(c, collection));
}
