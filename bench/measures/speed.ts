import { randomBytes } from 'node:crypto';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { MikroORM } from '@mikro-orm/postgresql';
import { SAMPLE_URIS, type Samples, withoutSignatures } from '../contenders/stencil.ts';
import { PAGE_SIZE, seed, TRACKS } from '../data.ts';
import { checkSame, race, withServers } from '../harness.ts';
import { type Measure, rateResult } from '../result.ts';

export const PAGES = Array.from({ length: Math.ceil(TRACKS / PAGE_SIZE) }, (_, index) => `/track?page=${index + 1}`);

function screens(name: string): string[] {
  return Array.from({ length: 100 }, (_, index) => `/track/id/${1 + index * 35}/${name}`);
}

function takeSamples(location: string): Promise<Samples> {
  return withServers([{ kind: 'automatic', location }], async (server) => ({
    list: await server.text(SAMPLE_URIS.list),
    view: await server.text(SAMPLE_URIS.view),
    update: await server.text(SAMPLE_URIS.update),
  }));
}

export const list: Measure = async (bench) => {
  const location = await bench.sqlite(TRACKS);
  const samples = await takeSamples(location);
  return withServers(
    [
      { kind: 'automatic', location },
      { kind: 'hand-written', location, samples },
      { kind: 'floor', location, samples },
    ],
    async (...servers) => {
      await checkSame(servers, PAGES);
      const [automatic, hand, floor] = await race(servers, PAGES);
      return [
        rateResult('List on SQLite, against the hand-written page', [automatic, hand], 6.5),
        rateResult('List on SQLite, against the floor', [automatic, floor], 0.4),
      ];
    },
  );
};

/** Races the automatic screen and the hand-written page at `uris`. */
async function duel(location: string, uris: readonly string[]): Promise<number[][]> {
  const samples = await takeSamples(location);
  return withServers(
    [
      { kind: 'automatic', location },
      { kind: 'hand-written', location, samples },
    ],
    async (...servers) => {
      await checkSame(servers, uris);
      return race(servers, uris);
    },
  );
}

export const record: Measure = async (bench) => {
  const location = await bench.sqlite(TRACKS);
  return [
    rateResult('Record page, against the hand-written page', await duel(location, screens('view')), 1),
    rateResult('Edit form, against the hand-written page', await duel(location, screens('update')), 1),
  ];
};

export const postgres: Measure = async () => {
  const clientUrl = process.env.POSTGRES_URL ?? 'postgresql://postgres@127.0.0.1:5432/postgres';
  const admin = await MikroORM.init({ clientUrl, entities: [], discovery: { warnWhenNoEntities: false } });
  const name = `viewstack_bench_${randomBytes(6).toString('hex')}`;
  if (!(await admin.em.execute(`create database ${name}`).catch(() => undefined))) {
    await admin.close();
    console.error('Not measured: no PostgreSQL server let a database be made. Set POSTGRES_URL.');
    return [];
  }
  try {
    const location = new URL(`/${name}`, clientUrl).href;
    await seed(location, TRACKS);
    return [rateResult('List on PostgreSQL, against the hand-written page', await duel(location, PAGES), 4)];
  } finally {
    await admin.em.execute(`drop database ${name} with (force)`);
    await admin.close();
  }
};

export const signedIn: Measure = async (bench) => {
  const location = await bench.sqlite(TRACKS);
  const contenders = [
    { kind: 'automatic', location, options: { signedIn: true } },
    { kind: 'automatic', location },
    { kind: 'automatic', location, options: { narrowed: true } },
  ] as const;
  return withServers(contenders, async (...servers) => {
    await servers[0].signIn();
    // Only the account menu, which is outside <main>, may differ.
    await checkSame(servers, PAGES, (html) => html.slice(html.indexOf('<main')));
    const [scoped, anonymous, narrowed] = await race(servers, PAGES);
    return [
      rateResult('List signed in with a row scope, against not signed in', [scoped, anonymous], 0.8),
      rateResult('The same, against not signed in with that condition fixed', [scoped, narrowed], 0.8),
    ];
  });
};

/** Four skins on top of `default`, each of which overrides fragments of the page, the row and the cell. */
function writeSkins(folder: string): string {
  const passOn = (...names: string[]): string =>
    `=extends NEXT\n${names.map((name) => `=for layout ${name}\n[% call_next %]\n`).join('')}`;
  const skins = join(folder, 'skins');
  for (let level = 1; level <= 4; level++) {
    const skin = join(skins, `level${level}`);
    mkdirSync(join(skin, 'layout/collection'), { recursive: true });
    writeFileSync(join(skin, 'skin.conf'), `extends ${level === 1 ? '/viewstack/default' : `level${level - 1}`}\n`);
    writeFileSync(join(skin, 'layout/site_layout.eta'), passOn('head', 'body'));
    writeFileSync(join(skin, 'layout/collection/grid.eta'), passOn('row', 'cell'));
  }
  return skins;
}

export const skins: Measure = async (bench) => {
  const location = await bench.sqlite(TRACKS);
  const options = { skin: 'level4', skins: writeSkins(bench.folder) };
  return withServers(
    [
      { kind: 'automatic', location, options },
      { kind: 'automatic', location },
    ],
    async (...servers) => {
      await checkSame(servers, PAGES, (html) =>
        withoutSignatures(html).replaceAll('/assets/level4/', '/assets/default/'),
      );
      return [rateResult('A five-skin chain, against the default skin alone', await race(servers, PAGES), 0.95)];
    },
  );
};
