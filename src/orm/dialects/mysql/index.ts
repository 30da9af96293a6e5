import type { Dialect } from '../dialect.ts';
import { aggregating } from './aggregating.ts';
import { catalog } from './catalog.ts';
import { columns } from './columns.ts';
import { comparing } from './comparing.ts';
import { connections } from './connections.ts';
import { errors } from './errors.ts';
import { locking } from './locking.ts';
import { migrating } from './migrating.ts';
import { opening } from './opening.ts';
import { ordering } from './ordering.ts';
import { planning } from './planning.ts';
import { sampling } from './sampling.ts';
import { selecting } from './selecting.ts';
import { storedRows } from './stored-rows.ts';
import { syntax } from './syntax.ts';
import { tables } from './tables.ts';
import { values } from './values.ts';
import { writing } from './writing.ts';

/** MySQL and MariaDB. */
export const mysql: Dialect = {
  platforms: /mysql|mariadb/i,
  syntax,
  columns,
  values,
  looseTyping: undefined,
  writing,
  storedRows,
  errors,
  locking,
  catalog,
  sampling,
  opening,
  selecting,
  comparing,
  ordering,
  aggregating,
  planning,
  connections,
  tables,
  migrating,
};
