// One import in a process of its own: `importing.ts <automatic | hand-written> <database> <file>`. It prints its cost.
import { createReadStream, openAsBlob } from 'node:fs';
import { dirname, join } from 'node:path';
import { parse } from 'csv-parse';
import { createApp, reflect } from 'viewstack';
import { importer } from 'viewstack/import';
import { testClient } from 'viewstack/testing';
import { Album, Format, Genre, openOrm, Track } from '../data.ts';
import { importFile } from './import-steps.ts';

export interface ImportCost {
  /** In seconds: from the file to the commit, by the clock and in processor time. */
  readonly time: number;
  readonly cpu: number;
  /** The seconds of `time` that went to the upload and the preview. */
  readonly preview: number;
  /** How far the process's peak of resident memory rose, in MB. */
  readonly memory: number;
  readonly rows: number;
}

const [kind, location = '', file = ''] = process.argv.slice(2);
const orm = await openOrm(location);
const model = reflect(orm, { Album, Genre, Format, Track }, { Track: { fields: { shop: { onCreate: () => 1 } } } });
const app = await createApp({ model, plugins: [importer({ folder: join(dirname(location), 'uploads') })] });
const client = testClient(app);
await client.get('/track/import');

/** Gives the time at which the preview was ready. */
async function automatic(): Promise<number> {
  return (await importFile(client, new File([await openAsBlob(file)], 'tracks.csv'))).ready;
}

async function handWritten(): Promise<undefined> {
  await orm.em.fork().transactional(async (em) => {
    const keysOf = async (entity: typeof Album | typeof Genre | typeof Format): Promise<Map<string, number>> =>
      new Map((await em.findAll(entity as typeof Album)).map(({ name, id }) => [name, id]));
    const [albums, genres, formats] = [await keysOf(Album), await keysOf(Genre), await keysOf(Format)];
    let count = 0;
    for await (const row of createReadStream(file).pipe(parse({ columns: true }))) {
      em.create(Track, {
        name: row.Name,
        album: albums.get(row.Album) as number,
        genre: genres.get(row.Genre) as number,
        format: formats.get(row.Format) as number,
        composer: row.Composer,
        milliseconds: Number(row.Milliseconds),
        price: row.Price,
        shop: 1,
      });
      if (++count % 1000 > 0) continue;
      await em.flush();
      em.clear();
    }
  });
}

const before = await orm.em.fork().count(Track);
const [started, cpu, resident] = [performance.now(), process.cpuUsage(), process.memoryUsage.rss()];
const ready = await (kind === 'automatic' ? automatic() : handWritten());
const { user, system } = process.cpuUsage(cpu);
const cost: ImportCost = {
  time: (performance.now() - started) / 1000,
  cpu: (user + system) / 1e6,
  preview: ((ready ?? started) - started) / 1000,
  memory: (process.resourceUsage().maxRSS * 1024 - resident) / 2 ** 20,
  rows: (await orm.em.fork().count(Track)) - before,
};
console.log(JSON.stringify(cost));
await orm.close();
