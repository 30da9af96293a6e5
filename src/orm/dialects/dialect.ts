import type { MikroORM } from '@mikro-orm/core';
import type { Aggregating } from './aggregating.ts';
import type { Catalog } from './catalog.ts';
import type { Columns } from './columns.ts';
import type { Comparing } from './comparing.ts';
import type { Connections } from './connections.ts';
import type { Errors } from './errors.ts';
import type { Locking } from './locking.ts';
import type { LooseTyping } from './loose-typing.ts';
import type { Migrating } from './migrating.ts';
import type { Opening } from './opening.ts';
import type { Ordering } from './ordering.ts';
import type { Planning } from './planning.ts';
import type { Sampling } from './sampling.ts';
import type { Selecting } from './selecting.ts';
import type { StoredRows } from './stored-rows.ts';
import type { Syntax } from './syntax.ts';
import type { TableSupport } from './tables.ts';
import type { ValueForms } from './values.ts';
import type { Writing } from './writing.ts';

/**
 * All that differs between databases. Each part is declared in the file of its name here, and each database has a
 * folder with a file of that name.
 */
export interface Dialect {
  /** Matches the name of MikroORM's platform class for it, or of one that the class extends. */
  readonly platforms: RegExp;
  readonly syntax: Syntax;
  readonly columns: Columns;
  readonly values: ValueForms;
  /** Undefined where a column holds only values of its type. */
  readonly looseTyping: LooseTyping | undefined;
  readonly writing: Writing;
  readonly storedRows: StoredRows;
  readonly errors: Errors;
  readonly locking: Locking;
  readonly catalog: Catalog;
  readonly sampling: Sampling;
  readonly opening: Opening;
  readonly selecting: Selecting;
  readonly comparing: Comparing;
  readonly ordering: Ordering;
  readonly aggregating: Aggregating;
  readonly planning: Planning;
  readonly connections: Connections;
  readonly tables: TableSupport;
  readonly migrating: Migrating;
}

/** An ORM and its dialect. Every `EntityBinding` is one. */
export interface Database {
  readonly orm: MikroORM;
  readonly dialect: Dialect;
}
