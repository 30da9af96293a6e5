import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { EntityName, MikroORM } from '@mikro-orm/core';
import { GALLERY_FILES } from '../files.ts';
import { entities } from './model.ts';

/** The keys of the books that specimens show. */
export const BOOKS = { ordinary: 1, bare: 2, long: 3, arabic: 4 } as const;

export const LONG_TEXT = `A Complete and Faithful Account of the Lighthouse That Walked Inland, and of All Who Followed It`;
const LONG_WORD = 'Unbroken'.repeat(20);
const FORMATS = ['paperback', 'hardback', 'audiobook'] as const;
const SUBJECTS = ['Badgers', 'Clocks', 'Ferries', 'Kites', 'Lanterns', 'Marshes', 'Orchards', 'Teapots'];
const FORMS = ['An Atlas of', 'A Year of', 'Notes on', 'The Last of the', 'Songs for', 'Against', 'Small'];

export function cover(): Buffer<ArrayBuffer> {
  return readFileSync(join(GALLERY_FILES, 'cover.png'));
}

function books(): object[] {
  const shelf = FORMS.flatMap((form) => SUBJECTS.map((subject) => `${form} ${subject}`));
  return [
    { title: 'Tides', author: 1, price: '12.50', stock: 14, published: '2021-03-04', blurb: BLURB, cover: cover() },
    { title: 'Embers', author: 2, stock: 0, listed: false },
    {
      title: `${LONG_TEXT} ${LONG_WORD}`,
      author: 3,
      price: '1234567890.12',
      stock: 2_000_000_000,
      blurb: `${LONG_TEXT}. `.repeat(12) + LONG_WORD,
    },
    { title: 'منارة تمشي إلى البر', author: 4, price: '8.00', blurb: 'حكاية متخيلة عن منارة تركت البحر (الطبعة 2).' },
    ...shelf.map((title, at) => ({
      title,
      author: 1 + (at % 2),
      format: FORMATS[at % FORMATS.length],
      price: `${5 + ((at * 7) % 30)}.99`,
      stock: (at * 13) % 40,
      listed: at % 5 !== 0,
      published: `${1990 + (at % 30)}-0${1 + (at % 9)}-15`,
    })),
  ];
}

const BLURB = `A ferry pilot charts a coast that **moves** each night.
The [maps](https://harbour.example/maps) disagree, and so does the ferry.

# Inside

- Two charts, at \`1:25000\`
- A table of tides

> Best read at low water.

| Day | High water |
| --- | ---: |
| Monday | 6:12 |`;

const SHOP = {
  name: 'Harbour Books',
  reference: '6f1d2c3b-4a59-4e68-8b7a-9c0d1e2f3a4b',
  email: 'desk@harbour.example',
  website: 'https://harbour.example/',
  area: 84.5,
  hours: '09:00-17:30',
  lastPost: '16:45:00',
  inspectedAt: new Date('2024-05-06T09:30:00Z'),
  keywords: ['maps', 'second hand'],
  settings: { window: 'poetry', cat: true },
  lease: Buffer.from('An invented lease.'),
  source: 'gallery',
  speciality: 2,
  address: 1,
  guests: [1],
};

/** Fills the sample's tables. Every name and title is invented. */
export async function seed(orm: MikroORM): Promise<void> {
  const em = orm.em.fork();
  const add = async (name: keyof typeof entities, rows: readonly object[]): Promise<void> => {
    for (const [at, row] of rows.entries())
      em.create(entities[name] as EntityName<{ id: number }>, { id: at + 1, ...row });
    await em.flush();
  };
  const names = (...all: string[]): object[] => all.map((name) => ({ name }));
  const reviews = names('Salty', 'Read it twice', 'Too many ferries', 'Damp', 'A marvel', 'Short', 'Lost my way');
  await add('Genre', names('Poetry', 'Sea stories', 'Travel'));
  await add('Author', [
    { name: 'Ada Quill', email: 'ada@quill.example', website: 'https://quill.example/' },
    ...names('Bo Reed', 'Maximiliana Featherstonehaugh-Wolkenkuckucksheim the Younger', 'ليلى الريشة'),
  ]);
  await add(
    'Book',
    books().map((book, at) => ({ ...book, genres: at === 0 ? [1, 2] : [] })),
  );
  await add('Review', [
    ...reviews.slice(0, 2).map((review) => ({ ...review, book: BOOKS.ordinary })),
    ...reviews.map((review) => ({ ...review, book: BOOKS.long })),
  ]);
  await add('Loan', [
    { name: 'To the reading circle', book: BOOKS.ordinary },
    { name: 'To the lighthouse keeper', state: 'returned' },
    { name: 'To the night ferry', state: 'due' },
    { name: 'To a passing circus', state: 'lost' },
  ]);
  await add('Address', [{ street: '1 Invented Quay', town: 'Nowhere-on-Sea' }]);
  await add('Shop', [SHOP]);
  await em.insert(entities.Holding, { shop: 1, book: BOOKS.ordinary, copies: 3 });
}

/** Copies every table but the sessions, and gives a function that puts the copies back. */
export async function snapshot(orm: MikroORM): Promise<() => Promise<void>> {
  const connection = orm.em.getConnection();
  const found: { name: string }[] = await connection.execute("select name from sqlite_schema where type = 'table'");
  const tables = found.map(({ name }) => name).filter((name) => name !== 'viewstack_session');
  const forEach = (sql: (table: string) => string): string => tables.map(sql).join('\n');
  await connection.executeDump(forEach((table) => `create temp table "kept_${table}" as select * from "${table}";`));
  const restore = forEach((table) => `delete from "${table}"; insert into "${table}" select * from "kept_${table}";`);
  return () => connection.executeDump(`pragma foreign_keys = off; ${restore} pragma foreign_keys = on;`);
}
