import type { EntityManager } from '@mikro-orm/sqlite';

const DAY = 86_400_000;
const DAYS_IN_BUSINESS = 740;
/** Trade grows by a factor of e in this many days. */
const GROWTH = 450;

/** When the order that is `back` from the newest was placed: trade grows, with busy weekends and quiet spells. */
export function placedAt(back: number, orders: number, now: number): Date {
  const steady = -GROWTH * Math.log(1 - ((back + 0.2) / orders) * (1 - Math.exp(-DAYS_IN_BUSINESS / GROWTH)));
  const age = steady + 0.3 * Math.sin((steady * 2 * Math.PI) / 7) - 2.5 * Math.sin(steady / 19);
  return new Date(now - Math.round((age * DAY) / 60_000) * 60_000);
}

/** Moves the invented orders by whole days until they end yesterday, so that a demo from last month still has sales to show. */
export async function keepOrdersRecent(em: EntityManager): Promise<void> {
  // An order that was made in the app has a longer reference.
  const invented = "reference glob 'Q-1[0-9][0-9][0-9][0-9]'";
  const [row] = await em.execute<{ last: number | null }[]>(
    `select max(placed_at) as last from orders where ${invented}`,
  );
  const yesterday = Math.floor(Date.now() / DAY) - 1;
  const days = row?.last ? yesterday - Math.floor(row.last / DAY) : 0;
  if (days > 0) await em.execute(`update orders set placed_at = placed_at + ? where ${invented}`, [days * DAY]);
}
