import { Agent, request } from 'node:http';
import { type TestClient, testClient } from 'viewstack/testing';
import { median, type Server } from './harness.ts';

export interface Post {
  readonly path: string;
  readonly headers: Record<string, string>;
  readonly body: string;
}

/** Milliseconds for one save, by the clock and of the server's processor time. */
interface Cost {
  readonly time: number;
  readonly cpu: number;
}

/** A server, and the posts that it is sent in each of its turns. */
export interface Poster {
  readonly server: Server;
  readonly posts: readonly Post[];
}

const WARM_UP_PASSES = 30;
const ROUNDS = 21;
const agent = new Agent({ keepAlive: true });
let sent = 0;

/**
 * What a form posts to put some records in a second state, and back in the first. Sent in order, they can be sent
 * again. `edit` saves each record once.
 */
export async function recordPosts(
  { url }: Server,
  edit: (client: TestClient, state: 0 | 1) => Promise<void>,
): Promise<Post[]> {
  const posts: Post[] = [];
  async function forward(given: Request): Promise<Response> {
    if (given.method === 'POST') {
      const body = await given.clone().text();
      posts.push({ path: new URL(given.url).pathname, headers: Object.fromEntries(given.headers), body });
    }
    return fetch(given, { redirect: 'manual' });
  }
  const client = testClient({ fetch: forward }, { origin: url });
  for (const state of [0, 1, 0] as const) await edit(client, state);
  return posts.slice(posts.length / 3);
}

export function send({ url }: Server, { path, headers, body }: Post): Promise<void> {
  // The address differs each time, or the form would take it for a double click and write nothing.
  const uri = `${url}${path}?return_to=/%3Fvisit%3D${++sent}`;
  return new Promise((resolve, reject) => {
    const posting = request(uri, { method: 'POST', headers, agent }, (response) => {
      if (response.statusCode !== 303) reject(new Error(`${path} answered ${response.statusCode}.`));
      response.resume().on('end', resolve);
    });
    posting.on('error', reject).end(body);
  });
}

async function pass({ server, posts }: Poster): Promise<Cost> {
  const [cpu, started] = [await server.cpu(), performance.now()];
  for (const post of posts) await send(server, post);
  return { time: (performance.now() - started) / posts.length, cpu: ((await server.cpu()) - cpu) / posts.length };
}

/** Two servers take turns, a post at a time. `ratio` is the first one's cost over the second's, in the median round. */
export async function racePosts(own: Poster, rival: Poster): Promise<{ figures: string; ratio: Cost }> {
  const rounds: (readonly [Cost, Cost])[] = [];
  for (let round = -WARM_UP_PASSES; round < ROUNDS; round++) {
    const costs = [await pass(own), await pass(rival)] as const;
    if (round >= 0) rounds.push(costs);
  }
  const both = (part: keyof Cost): string =>
    ([0, 1] as const).map((who) => median(rounds.map((costs) => costs[who][part])).toFixed(2)).join(' against ');
  const ratioOf = (part: keyof Cost): number => median(rounds.map(([first, second]) => first[part] / second[part]));
  return {
    figures: `${both('time')} ms, of which processor time ${both('cpu')}`,
    ratio: { time: ratioOf('time'), cpu: ratioOf('cpu') },
  };
}
