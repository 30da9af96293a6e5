import type { AbstractSqlConnection } from '@mikro-orm/sql';
import type { Connections } from '../connections.ts';
import { chooseDriver, type Driver, type ResultRow, selectRows } from '../driver.ts';
import { MD5, SAFE, Selector, type SqliteDatabase, sqliteValue, TIME_CHECK } from './selector.ts';
import { sharedDatabase, sharingSettler } from './sharing/settler.ts';

function isBetterSqlite(connection: AbstractSqlConnection, native: object): native is SqliteDatabase {
  return (native as SqliteDatabase).open === true && connection.constructor.name === 'SqliteConnection';
}

function betterSqlite(connection: AbstractSqlConnection, database: SqliteDatabase): Driver {
  const selector = new Selector(database);
  return (execution, transaction) => {
    if (!database.open)
      return chooseDriver(connection, connections).then((reopened) => reopened(execution, transaction));
    const here = (): unknown[] | Promise<unknown[]> => {
      if (transaction || !database.inTransaction) return selector.run(execution);
      // Another unit of work has uncommitted writes on the connection. Wait in line for it.
      return connection
        .getClient()
        .connection()
        .execute(async () => selector.run(execution));
    };
    const shared = sharedDatabase(database);
    const rows = !shared ? here() : transaction ? shared.within(here) : shared.read(execution, here);
    return rows as ResultRow[] | Promise<ResultRow[]>;
  };
}

/** Other SQLite drivers round a large integer or refuse it, so it is sent as marked text. */
function otherSqlite(connection: AbstractSqlConnection): Driver {
  const mark = '\uFFFFinteger ';
  const restore = (value: unknown): unknown =>
    typeof value === 'string' && value.startsWith(mark) ? BigInt(value.slice(mark.length)) : value;
  return async ({ sql, parameters, statement }, transaction) => {
    const columns = Array.from({ length: statement.columnCount }, (_, index) => {
      const large = `typeof(c${index}) = 'integer' and c${index} not between -${SAFE} and ${SAFE}`;
      return `case when ${large} then '${mark}' || c${index} else c${index} end as c${index}`;
    });
    const withoutFunctions = sql.replaceAll(`${MD5}(`, '(').replaceAll(TIME_CHECK, '1');
    const marked = `select ${columns.join(', ')} from (${withoutFunctions})`;
    const rows = await selectRows(transaction ?? connection.getClient(), marked, parameters.map(sqliteValue));
    return rows.map((row) => row.map(restore));
  };
}

export const connections: Connections = {
  driver: (connection, native) =>
    isBetterSqlite(connection, native) ? betterSqlite(connection, native) : otherSqlite(connection),
  timeCheck: TIME_CHECK,
  settler: (_orm, native, connection, terms) =>
    isBetterSqlite(connection, native)
      ? sharingSettler(native, connection.getClient(), terms)
      : { connection: async () => undefined },
  replication: undefined,
};
