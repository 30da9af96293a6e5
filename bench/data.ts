import { defineEntity, type InferEntity, type MikroORM, p } from '@mikro-orm/core';

const named = { id: p.integer().primary(), name: p.string() };

export const Album = defineEntity({ name: 'Album', properties: { ...named } });
export const Genre = defineEntity({ name: 'Genre', properties: { ...named } });
export const Format = defineEntity({ name: 'Format', properties: { ...named } });

export const Track = defineEntity({
  name: 'Track',
  properties: {
    ...named,
    album: () => p.manyToOne(Album),
    genre: () => p.manyToOne(Genre),
    format: () => p.manyToOne(Format),
    composer: p.string(),
    milliseconds: p.integer().index(),
    price: p.decimal().precision(10).scale(2),
    shop: p.integer().hidden().index(),
  },
});

/** Its form has a picker on the table of tracks. */
export const Review = defineEntity({ name: 'Review', properties: { ...named, track: () => p.manyToOne(Track) } });

export type TrackEntity = InferEntity<typeof Track>;

export const entities = [Album, Genre, Format, Track, Review];

/** The size of the table for the comparisons of speed. It has as many rows as the Chinook sample has tracks. */
export const TRACKS = 3503;
export const MILLION = 1_000_000;
export const PAGE_SIZE = 50;
export const KEEPER = { name: 'keeper', password: 'a password that only the benchmark uses' };

/** Opens a SQLite file or a PostgreSQL URL. */
export async function openOrm(location: string): Promise<MikroORM> {
  if (!location.startsWith('postgres'))
    return (await import('@mikro-orm/sqlite')).MikroORM.init({
      dbName: location,
      entities,
      schemaGenerator: { skipTables: [/^viewstack_/] },
    });
  return (await import('@mikro-orm/postgresql')).MikroORM.init({ clientUrl: location, entities });
}

export function numbers(count: number): string {
  return `with recursive s (n) as (select 1 union all select n + 1 from s where n < ${count})`;
}

/** Makes the tables, and fills them with invented rows that are the same on every run. */
export async function seed(location: string, tracks: number): Promise<void> {
  const orm = await openOrm(location);
  await orm.schema.create();
  const statements = [
    `${numbers(347)} insert into album select n, 'Songs of the Tin Orchard, volume ' || n from s`,
    `${numbers(25)} insert into genre select n, 'Drone & bass ' || (100 + n) from s`,
    `${numbers(5)} insert into format select n, 'Wax cylinder type ' || n from s`,
    `${numbers(tracks)} insert into track (id, name, album_id, genre_id, format_id, composer, milliseconds, price, shop)
     select n, 'The lighthouse''s waltz no. ' || n, 1 + n % 347, 1 + n % 25, 1 + n % 5, 'Ensemble Zigzag ' || (n % 90),
       100000 + (n % 50021) * 7919 % 500000, 0.99 + n % 3, 1 from s`,
    `${numbers(100)} insert into review select n, 'Review ' || n, n * 7 from s`,
    'analyze',
  ];
  for (const statement of statements) await orm.em.getConnection().execute(statement, [], 'run');
  await orm.close();
}
