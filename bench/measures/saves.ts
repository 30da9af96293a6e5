import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import type { FieldValues } from 'viewstack/testing';
import { LINES, ORDERS, seedOrders, storedOrders } from '../contenders/orders.ts';
import { withServers } from '../harness.ts';
import { type Post, racePosts, recordPosts, send } from '../posting.ts';
import type { Bench, Measure, Result } from '../result.ts';

interface Edit {
  readonly name: string;
  readonly collection: string;
  values(state: 0 | 1): FieldValues;
}

const LEAST = 0.7;

const EDITS: readonly Edit[] = [
  {
    name: 'one field',
    collection: 'product',
    values: (state) => ({ Name: state ? 'Brass whistle' : 'Tin whistle' }),
  },
  {
    name: `an order with ${LINES} changed lines`,
    collection: 'order',
    values: (state) => ({
      Status: state ? 'Shipped' : 'Paid',
      ...Object.fromEntries(Array.from({ length: LINES }, (_, at) => [`Line ${at + 1}`, { Quantity: 2 + at + state }])),
    }),
  },
];

/** A form that was written by hand has none of our hidden controls. */
function withoutTokens(post: Post): Post {
  const typed = [...new URLSearchParams(post.body)].filter(([name]) => !name.includes('@'));
  return { ...post, body: String(new URLSearchParams(typed)) };
}

async function compare({ folder }: Bench, { name, collection, values }: Edit): Promise<Result> {
  const [ours, theirs] = [join(folder, `${collection}-automatic.sqlite`), join(folder, `${collection}-by-hand.sqlite`)];
  for (const location of [ours, theirs]) await seedOrders(location);
  return withServers(
    [
      { kind: 'automatic-orders', location: ours },
      { kind: 'hand-written-orders', location: theirs },
    ],
    async (own, rival) => {
      const posts = await recordPosts(own, async (client, state) => {
        for (let key = 1; key <= ORDERS; key++)
          await (await client.get(`/${collection}/id/${key}/update`)).submit('Save', values(state));
      });
      const plain = posts.map(withoutTokens);
      const { figures, ratio } = await racePosts({ server: own, posts }, { server: rival, posts: plain });

      const before = await storedOrders(ours);
      for (const post of posts.slice(0, ORDERS)) await send(own, post);
      for (const post of plain.slice(0, ORDERS)) await send(rival, post);
      const after = await storedOrders(ours);
      if (isDeepStrictEqual(before, after)) throw new Error(`Saving ${name} has stored nothing.`);
      if (!isDeepStrictEqual(after, await storedOrders(theirs)))
        throw new Error(`Saving ${name}, the contenders have stored different values.`);

      const share = (cost: number): string => `${Math.round(100 / cost)}%`;
      return {
        measure: `Saving ${name}, against a hand-written handler`,
        figures,
        outcome: `${share(ratio.time)} of its rate; ${share(ratio.cpu)} by processor time`,
        target: `at least ${LEAST * 100}%`,
        met: 1 / ratio.time >= LEAST,
      };
    },
  );
}

/** Each contender writes to a SQLite file of its own, with the same journal and durability. */
export const saves: Measure = async (bench) => {
  const results: Result[] = [];
  for (const edit of EDITS) results.push(await compare(bench, edit));
  return results;
};
