import { copyFileSync, openAsBlob } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import Database from 'better-sqlite3';
import type { TestClient, TestPage } from 'viewstack/testing';
import { importFile } from '../contenders/import-steps.ts';
import { MILLION, TRACKS } from '../data.ts';
import { MEGABYTE, median, type Server, withServers } from '../harness.ts';
import type { Bench, Measure, Result } from '../result.ts';
import { fileWith } from './import.ts';

const DELETED = 100_000;
const ROUNDS = 3;
const SMALL_PAGE = '/genre';
const LOCK_SECONDS = 7;

/** Makes ready, and gives the work that is timed. */
type Job = (client: TestClient, bench: Bench) => Promise<() => Promise<unknown>>;

function expect(page: Pick<TestPage, 'uri' | 'status' | 'text'>, text: string): void {
  if (!page.text.includes(text)) throw new Error(`${page.uri} answered ${page.status}, and lacks "${text}".`);
}

/** The page is not parsed, which would hold up this process while it times the small page. */
function reading(uri: string, text: string): Job {
  return async (client) => async () => {
    const response = await client.fetch(uri);
    expect({ uri, status: response.status, text: await response.text() }, text);
  };
}

const deleting: Job = async (client) => {
  const form = await client.get(`/track/delete_all?min.id=${MILLION - DELETED + 1}`);
  return async () => expect(await form.submit('Delete'), '100,000');
};

const JOBS: Record<string, Job> = {
  search: reading('/track?q=nowhere', 'Clear'),
  sort: reading('/track?sort=-composer&page=150', 'Zigzag 9'),
  summary: reading('/track/summary', 'Wax cylinder'),
  'delete preview': reading('/format/id/1/delete', '200,000'),
  'bulk delete': deleting,
  import: async (client, bench) => {
    const file = new File([await openAsBlob(fileWith(bench, DELETED))], 'tracks.csv');
    return async () => expect((await importFile(client, file)).done, '100,000');
  },
};

async function copyOf(bench: Bench, tracks: number): Promise<string> {
  const location = join(bench.folder, 'copy.sqlite');
  copyFileSync(await bench.sqlite(tracks), location);
  return location;
}

/** How long each request for `uri` takes, one after another, until `work` is done. */
async function timesDuring(server: Server, uri: string, work: Promise<unknown>): Promise<number[]> {
  let over = false;
  const ended = work.finally(() => (over = true));
  const times: number[] = [];
  const asking = async (): Promise<void> => {
    for (; !over; await sleep(10)) times.push(await server.timed(uri));
  };
  await Promise.all([asking(), ended]);
  return times;
}

/** The longest that a signed-in person waits for a small page, while someone else runs each job on a million rows. */
export const holdups: Measure = async (bench) => {
  const options = { signedIn: true, importing: true };
  return withServers([{ kind: 'automatic', location: await copyOf(bench, MILLION), options }], async (server) => {
    const client = await server.signIn();
    await server.load([SMALL_PAGE, '/track'], { amount: 1000 });
    const results: Result[] = [];
    for (const [name, prepare] of Object.entries(JOBS)) {
      const work = await prepare(client, bench);
      const started = performance.now();
      const longest = Math.max(...(await timesDuring(server, SMALL_PAGE, work())));
      const took = performance.now() - started;
      results.push({
        measure: `Longest wait of a small page during a slow ${name}`,
        figures: `${longest.toFixed(0)} of ${took.toFixed(0)} ms`,
        outcome: `${((100 * longest) / took).toFixed(1)}%`,
        target: 'at most 10%',
        met: longest / took <= 0.1,
      });
    }
    return results;
  });
};

/** Lists and saves keep arriving while the file is locked, for longer than any of them waits. */
export const locked: Measure = async (bench) => {
  const location = await copyOf(bench, TRACKS);
  return withServers([{ kind: 'automatic', location, options: { signedIn: true } }], async (server) => {
    const client = await server.signIn();
    const form = await client.get('/genre/id/1/update');
    const usual = median(await timesDuring(server, '/_viewstack/health', sleep(1000)));
    const other = new Database(location).exec('begin exclusive');
    const visits: Promise<unknown>[] = [];
    const visit = (): unknown => visits.push(client.get('/track'), form.submit('Save', { Name: `${visits.length}` }));
    const visitors = setInterval(visit, 500);
    const times = await timesDuring(server, '/_viewstack/health', sleep(LOCK_SECONDS * 1000));
    clearInterval(visitors);
    other.close();
    await Promise.all(visits);
    const extra = Math.max(...times) - usual;
    return [
      {
        measure: 'The health check while another program locks the file, beyond its usual time',
        figures: `at worst ${Math.max(...times).toFixed(0)} ms in ${times.length} requests; usually ${usual.toFixed(1)}`,
        outcome: `${extra.toFixed(0)} ms`,
        target: 'at most 50 ms',
        met: extra <= 50,
      },
    ];
  });
};

async function deleteCost(bench: Bench, signedIn: boolean): Promise<{ seconds: number; megabytes: number }> {
  const options = signedIn ? { signedIn } : { narrowed: true };
  return withServers([{ kind: 'automatic', location: await copyOf(bench, MILLION), options }], async (server) => {
    const client = signedIn ? await server.signIn() : server.visitor();
    await server.load(['/track'], { amount: 200 });
    const before = await server.memory();
    const work = await deleting(client, bench);
    const started = performance.now();
    await work();
    const seconds = (performance.now() - started) / 1000;
    return { seconds, megabytes: ((await server.memory()).peakRss - before.rss) / MEGABYTE };
  });
}

export const bulkDelete: Measure = async (bench) => {
  const rounds = [];
  for (let round = 0; round < ROUNDS; round++)
    rounds.push({ own: await deleteCost(bench, true), plain: await deleteCost(bench, false) });
  const own = median(rounds.map((round) => round.own.seconds));
  const plain = median(rounds.map((round) => round.plain.seconds));
  const memory = Math.max(...rounds.map((round) => round.own.megabytes));
  return [
    {
      measure: 'Deleting 100,000 rows with accounts, against without',
      figures: `${own.toFixed(2)} against ${plain.toFixed(2)} s`,
      outcome: `${(own / plain).toFixed(2)}×`,
      target: 'at most 1.2×',
      met: own / plain <= 1.2,
    },
    {
      measure: 'Extra memory for that delete',
      figures: 'with its confirmation page',
      outcome: `${memory.toFixed(0)} MB`,
      target: 'under 200 MB',
      met: memory < 200,
    },
  ];
};
