import type { Collection } from '../model/collection.ts';
import type { Context } from './context.ts';
import type { Route } from './route.ts';

/** Where a record's screens are, below the controller of its collection. */
export const RECORD_PATH = 'id/:key';

/** What a controller is about, if that is a collection. The navigation and the links to records need no more of it. */
export interface Topic {
  readonly collection: Collection;
  /** It has only some of the collection's records. */
  readonly isNarrowed: boolean;
  /** Its records are those in the trash, so it is no home of the collection. */
  readonly isTrash: boolean;
  readonly inNavigation: boolean;
  /** The app has given it a `base`. */
  readonly hasBase: boolean;
  title(c: Context): string;
  /** Counts its records, up to a limit. Undefined where they depend on a parent record. */
  counter(c: Context): ((limit: number) => Promise<number>) | undefined;
  /** What is wrong with its options, given its place in the tree. */
  mistakes(route: Route): string[];
}
