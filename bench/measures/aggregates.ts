import { join } from 'node:path';
import Database from 'better-sqlite3';
import { type Sales, type Statement, sales } from '../contenders/sales.ts';
import { MILLION } from '../data.ts';
import { median } from '../harness.ts';
import type { Measure, Result } from '../result.ts';

const ROWS = Number(process.env.BENCH_SALES ?? MILLION);
const ROUNDS = 5;
const MOST = 1.3;
const PAGES = { Dashboard: '/', Summary: '/sale/summary' };

/** Keeping to a time budget is Viewstack's own cost, so the SQL alone does without. */
const TIME_CHECK = '(random() & 15 or viewstack_in_time())';

async function timePage({ app, statements }: Sales, uri: string): Promise<number> {
  statements.length = 0;
  const started = performance.now();
  const response = await app.request(uri);
  const html = await response.text();
  const time = performance.now() - started;
  if (response.status !== 200 || /tile-failure|summary-note/.test(html)) throw new Error(`${uri} lacks some charts.`);
  return time;
}

function timeSql(database: Database.Database, statements: readonly Statement[]): number {
  const prepared = statements.map(({ sql, parameters }) => ({
    statement: database.prepare(sql.replaceAll(TIME_CHECK, '1')).raw(),
    values: parameters.map((value) => (Number.isSafeInteger(value) ? BigInt(value as number) : value)),
  }));
  const started = performance.now();
  for (const { statement, values } of prepared) statement.all(values);
  return performance.now() - started;
}

/** Each page against the statements that it ran, run again straight on the driver. The first round warms up. */
export const aggregates: Measure = async (bench) => {
  const location = join(bench.folder, 'sales.sqlite');
  const shop = await sales(location, ROWS);
  const database = new Database(location, { readonly: true });
  try {
    const results: Result[] = [];
    for (const [name, uri] of Object.entries(PAGES)) {
      const rounds: { page: number; sql: number }[] = [];
      for (let round = 0; round <= ROUNDS; round++) {
        const times = { page: await timePage(shop, uri), sql: timeSql(database, shop.statements) };
        if (round > 0) rounds.push(times);
      }
      const [page, sql] = (['page', 'sql'] as const).map((side) => median(rounds.map((each) => each[side])).toFixed(0));
      const ratio = median(rounds.map((each) => each.page / each.sql));
      results.push({
        measure: `${name} of ${ROWS.toLocaleString('en')} rows, against its SQL alone`,
        figures: `${page} against ${sql} ms, in ${shop.statements.length} statements`,
        outcome: `${ratio.toFixed(2)}×`,
        target: `at most ${MOST}×`,
        met: ratio <= MOST,
      });
    }
    return results;
  } finally {
    database.close();
    await shop.close();
  }
};
