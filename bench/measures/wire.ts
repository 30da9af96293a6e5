import { once } from 'node:events';
import { get } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { TRACKS } from '../data.ts';
import { type Server, withServers } from '../harness.ts';
import type { Measure } from '../result.ts';
import { PAGES } from './speed.ts';

const MOST_BYTES = 8000;

/** The largest body among the list's pages, as it is sent. */
async function largest({ url }: Server, encoding: string): Promise<number> {
  let most = 0;
  for (const page of PAGES) {
    const [answer] = await once(get(url + page, { headers: { 'accept-encoding': encoding } }), 'response');
    if (answer.statusCode !== 200) throw new Error(`${page} answered ${answer.statusCode}.`);
    most = Math.max(most, (await buffer(answer)).length);
  }
  return most;
}

const kilobytes = (bytes: number): string => `${(bytes / 1000).toFixed(1)} KB`;

export const wire: Measure = async (bench) =>
  withServers([{ kind: 'automatic', location: await bench.sqlite(TRACKS) }], async (server) => {
    const plain = await largest(server, 'identity');
    const results = [];
    for (const encoding of ['br', 'gzip']) {
      const sent = await largest(server, encoding);
      results.push({
        measure: `List page on the wire, with ${encoding}`,
        figures: `${kilobytes(plain)} uncompressed`,
        outcome: kilobytes(sent),
        target: `under ${MOST_BYTES / 1000} KB`,
        met: sent < MOST_BYTES,
      });
    }
    return results;
  });
