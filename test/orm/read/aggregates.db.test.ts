import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { EntitySchema, Type } from '@mikro-orm/core';
import { collection, modelContext, QueryError, reflect } from 'viewstack';
import { z } from 'zod';
import { observeQueries } from '../../../src/orm/read/execute.ts';
import { loadDatabase } from '../../support/awkward.ts';
import { dialect, openOrm } from '../../support/database.ts';

class Cents extends Type {
  convertToDatabaseValue = (value) => value && value * 100;
  convertToJSValue = (value) => value && value / 100;
  getColumnType = () => 'integer';
}

const id = { type: 'integer', primary: true };
const STATUSES = ['open', 'paid', 'void'];
const Shop = new EntitySchema({
  name: 'Shop',
  properties: {
    id,
    name: { type: 'string' },
    region: { type: 'string' },
    rent: { type: 'integer' },
    doubleRent: { type: 'integer', formula: (columns) => `coalesce(${columns.rent}, 0) * 2` },
  },
});
const Sale = new EntitySchema({
  name: 'Sale',
  properties: {
    id,
    shop: { kind: 'm:1', entity: () => Shop, nullable: true },
    status: { enum: true, items: STATUSES, nullable: true },
    note: { type: 'string', nullable: true },
    gift: { type: 'boolean' },
    amount: { type: 'decimal', precision: 15, scale: 2, nullable: true },
    margin: { type: 'integer' },
    bytes: { type: 'bigint' },
    weight: { type: 'double' },
    soldAt: { type: 'datetime', length: 3, nullable: true },
    dueOn: { type: 'date' },
    fee: { type: Cents, nullable: true },
  },
});

let seed = 15;
const random = (size) => {
  seed = (seed * 48271) % 2147483647;
  return seed % size;
};
const sometimes = (value) => (random(10) === 0 ? null : value);
const cents = (units) =>
  `${units < 0 ? '-' : ''}${String(units < 0 ? -units : units).padStart(3, '0')}`.replace(/..$/, '.$&');

/** Clocks change in these weeks in Berlin, New York, Santiago (at midnight) and on Lord Howe (by half an hour). */
const SEASONS = [Date.parse('2024-03-07T00:00Z'), Date.parse('2024-09-05T00:00Z'), Date.parse('2024-10-04T00:00Z')];
const QUARTER_HOUR = 900_000;
const shops = ['Anvil', 'Bellows', 'Chisel', 'Dowel'].map((name, index) => ({
  id: index + 1,
  name,
  region: index < 2 ? 'north' : 'south',
  rent: 10 ** index,
}));
const sales = Array.from({ length: 900 }, (_, index) => ({
  id: index + 1,
  shop: sometimes(1 + Math.min(random(4), random(4))),
  status: sometimes(STATUSES[random(3)]),
  note: sometimes(['', 'a, b', "it's"][random(3)]),
  gift: random(4) === 0,
  // Added as floats, the large ones would swallow the cents.
  amount: sometimes(cents(index % 3 ? BigInt(random(9000) - 1000) : 999_999_000_000_000n + BigInt(random(1e6)))),
  margin: random(200) - 50,
  bytes: 2n ** 63n - BigInt(1 + random(1e6)),
  weight: random(400) / 8,
  soldAt: sometimes(new Date(SEASONS[random(3)] + random(33 * 96) * QUARTER_HOUR - random(2))),
  dueOn: new Date(Date.UTC(2023, 11, 20 + random(80))).toISOString().slice(0, 10),
}));

const orm = await openOrm([Shop, Sale], { timezone: '+00:00', forceUtcTimezone: true });
await orm.em.fork().insertMany(Shop, shops);
await orm.em.fork().insertMany(Sale, sales);
const sql = (text, values = []) => orm.em.getConnection().execute(text, values);

const isLimited = ({ user }) => user !== undefined;
const model = reflect(
  orm,
  { Shop, Sale },
  {
    Shop: { label: 'name', access: { scope: (c) => !isLimited(c) || { region: 'north' } } },
    Sale: {
      access: { scope: (c) => !isLimited(c) || { gift: false } },
      fields: { margin: { hidden: isLimited } },
    },
  },
);
const limited = () => modelContext({ user: { id: 1, name: 'Lim', values: {}, hasRole: () => false } });

const byHand = collection({
  name: 'Sale',
  schema: z.object({
    id: z.int(),
    status: z.enum(STATUSES).nullable(),
    note: z.string().nullable(),
    gift: z.boolean(),
    amount: z.string().nullable(),
    margin: z.int(),
    bytes: z.bigint(),
    weight: z.number(),
    soldAt: z.date().nullable(),
    dueOn: z.iso.date(),
  }),
  key: 'id',
  fields: { amount: { type: 'decimal' } },
  list: () => sales,
});

const sumOf = (some, name) => some.reduce((sum, sale) => sum + BigInt(String(sale[name] ?? 0).replace('.', '')), 0n);
const counts = ({ groups }) => groups.map(({ value, count }) => [value?.label ?? value, count]);

describe('measures', () => {
  test('agree with plain SQL, for each group and for all', async () => {
    const measures = {
      n: 'count',
      sum: { sum: 'margin' },
      least: { minimum: 'margin' },
      most: { maximum: 'margin' },
      weight: { sum: 'weight' },
      mean: { average: 'weight' },
    };
    const columns =
      'count(*) as n, sum(margin) as sum, min(margin) as least, max(margin) as most, sum(weight) as weight, avg(weight) as mean';
    const plain = async (where) => {
      const [row] = await sql(`select ${columns} from sale where margin > 0 and ${where}`);
      return Object.fromEntries(
        Object.entries(row).map(([name, value]) => [name, Number(Number(value).toPrecision(15))]),
      );
    };
    const filters = [{ field: 'margin', op: 'gt', value: 0 }];
    const { values, groups } = await model.Sale.aggregate({ measures, filters, groupBy: 'status' });
    assert.deepEqual(values, await plain('1 = 1'));
    assert.deepEqual(
      groups.map(({ label }) => label),
      ['Open', 'Paid', 'Void', 'None'],
    );
    for (const group of groups) {
      assert.deepEqual(group.values, await plain(group.value ? `status = '${group.value}'` : 'status is null'));
    }
  });

  test('keep every digit of decimals and big integers', async () => {
    const measures = { amount: { sum: 'amount' }, bytes: { sum: 'bytes' }, most: { maximum: 'bytes' } };
    const { values, groups, rest } = await model.Sale.aggregate({ measures, groupBy: 'gift', limit: 1 });
    const expected = (some) => ({ amount: cents(sumOf(some, 'amount')), bytes: sumOf(some, 'bytes') });
    const most = (some) => some.toSorted((a, b) => Number(b.bytes - a.bytes))[0].bytes;
    const { true: gifts, false: others } = Object.groupBy(sales, ({ gift }) => gift);
    assert.deepEqual(values, { ...expected(sales), most: most(sales) });
    assert.deepEqual(groups[0].values, { ...expected(others), most: most(others) });
    assert.deepEqual(rest.values, { ...expected(gifts), most: null });
    if (dialect === 'sqlite') return;
    const [plain] = await sql('select sum(amount) as amount, sum(bytes) as bytes from sale');
    assert.deepEqual([values.amount, String(values.bytes)], [plain.amount, plain.bytes]);
  });

  test('an average is rounded once, and shown as its field is', async () => {
    const three = sales.filter(({ amount }) => amount?.length < 7).slice(0, 3);
    const query = { keys: three.map(({ id }) => id), measures: { mean: { average: 'amount' } } };
    const { values, shown } = await model.Sale.aggregate(query, modelContext({ locale: 'de' }));
    const mean = Number(sumOf(three, 'amount')) / 300;
    assert.equal(Number(values.mean), Number(mean.toFixed(6)));
    assert.equal(shown.mean, mean.toFixed(2).replace('.', ','));
  });

  test('of no records, counts and sums are zero and the others are null', async () => {
    const measures = { n: 'count', sum: { sum: 'amount' }, mean: { average: 'amount' }, first: { minimum: 'soldAt' } };
    for (const more of [{}, { groupBy: 'shop' }, { groupBy: 'shop', limit: 2 }]) {
      assert.deepEqual(await model.Sale.aggregate({ keys: [], measures, ...more }), {
        count: 0,
        values: { n: 0, sum: '0.00', mean: null, first: null },
        shown: { n: '0', sum: '0.00', mean: '', first: '' },
        groups: [],
        rest: undefined,
      });
    }
  });

  test('each may have a condition of its own, and all is one statement', async () => {
    const context = modelContext();
    const statements = [];
    observeQueries(context, (query) => statements.push(query));
    const measures = {
      paid: { count: true, where: [{ status: 'paid' }] },
      gifts: { sum: 'margin', filters: [{ field: 'gift', op: 'eq', value: true }] },
      rent: { sum: 'shop.doubleRent' },
      last: { maximum: 'soldAt' },
      due: { minimum: 'dueOn' },
    };
    const { values, groups } = await model.Sale.aggregate(
      { measures, groupBy: 'shop', sort: '-rent', limit: 2 },
      context,
    );
    const [plain] = await sql(`select count(case when status = 'paid' then 1 end) as paid, sum(2 * rent) as rent,
      sum(case when gift then margin end) as gifts from sale left join shop on shop.id = shop_id`);
    assert.deepEqual(values, {
      paid: Number(plain.paid),
      gifts: Number(plain.gifts),
      rent: Number(plain.rent),
      last: new Date(Math.max(...sales.map(({ soldAt }) => soldAt))),
      due: sales.map(({ dueOn }) => dueOn).sort()[0],
    });
    assert.deepEqual(
      groups.map(({ value }) => value),
      [
        { key: 4, segment: '4', label: 'Dowel' },
        { key: 3, segment: '3', label: 'Chisel' },
      ],
    );
    assert.equal(statements.length, 1);
  });
});

describe('periods', () => {
  const ZONES = [
    'UTC',
    'Europe/Berlin',
    'America/New_York',
    'America/Santiago',
    'Australia/Lord_Howe',
    'Asia/Kathmandu',
  ];
  const monday = (day) =>
    new Date(Date.parse(day) - ((new Date(day).getUTCDay() + 6) % 7) * 864e5).toJSON().slice(0, 10);
  const STARTS = { day: (day) => day, week: monday, month: (day) => `${day.slice(0, 8)}01`, year: () => '2024-01-01' };
  const stored = (time) =>
    dialect === 'sqlite' ? time : new Date(time).toJSON().slice(0, dialect === 'postgres' ? 24 : 23);

  for (const timeZone of ZONES) {
    test(`agree with plain SQL across the changes of the clocks in ${timeZone}`, async () => {
      // The edges of the days are found with Intl alone, by looking at every quarter of an hour.
      const { format } = new Intl.DateTimeFormat('sv', { timeZone, dateStyle: 'short' });
      const edges = new Map();
      for (const season of SEASONS) {
        for (let time = season - 2 * 864e5; time < season + 35 * 864e5; time += QUARTER_HOUR) {
          if (!edges.has(format(time))) edges.set(format(time), time);
        }
      }
      const cases = [...edges]
        .reverse()
        .map(([day, time]) => `when sold_at >= ${orm.em.getPlatform().quoteValue(stored(time))} then '${day}'`);
      const days = await sql(`select case ${cases.join(' ')} end as day, count(*) as n, sum(margin) as margin
        from sale where sold_at is not null group by 1 order by 1`);
      for (const [period, startOf] of Object.entries(STARTS)) {
        const expected = Map.groupBy(days, ({ day }) => startOf(day));
        const total = (some, name) => some.reduce((sum, row) => sum + Number(row[name]), 0);
        const query = { measures: { margin: { sum: 'margin' } }, groupBy: { field: 'soldAt', per: period } };
        const { groups } = await model.Sale.aggregate(query, modelContext({ timeZone }));
        assert.deepEqual(
          groups
            .filter(({ value, count }) => value && count)
            .map(({ value, count, values }) => [value, count, values.margin]),
          [...expected].map(([start, some]) => [start, total(some, 'n'), total(some, 'margin')]),
        );
      }
    });
  }

  test('those with no records are there as zero, from one bound to the other', async () => {
    const filters = [
      { field: 'soldAt', op: 'gte', value: new Date('2023-12-15T10:00Z') },
      { field: 'soldAt', op: 'lt', value: new Date('2024-05-31T22:00Z') },
    ];
    const query = { filters, measures: { sum: { sum: 'amount' } }, groupBy: { field: 'soldAt', per: 'month' } };
    const { groups } = await model.Sale.aggregate(query, modelContext({ timeZone: 'Europe/Berlin' }));
    assert.deepEqual(
      groups.map(({ label, values }) => (values.sum === '0.00' ? `${label}: 0` : label)),
      ['Dec 2023: 0', 'Jan 2024: 0', 'Feb 2024: 0', 'Mar 2024', 'Apr 2024', 'May 2024: 0'],
    );
    assert.deepEqual(groups[0].filters, [
      filters[0],
      { field: 'soldAt', op: 'lt', value: new Date('2023-12-31T23:00Z') },
    ]);
  });

  test('too many are refused', async () => {
    const filters = [{ field: 'dueOn', op: 'gte', value: '1900-01-01' }];
    const asked = model.Sale.aggregate({ filters, groupBy: { field: 'dueOn', per: 'day' } });
    await assert.rejects(asked, { name: 'QueryError', message: /more than 5,000 groups/ });
  });
});

const GROUPINGS = [
  'status',
  'note',
  'gift',
  { field: 'soldAt', per: 'week' },
  { field: 'dueOn', per: 'month' },
  { field: 'amount', ranges: ['-5', 0, '19.99', 1e6] },
  { field: 'weight', ranges: [12.5, 25] },
];

describe('groups', () => {
  test('their filters select their records', async () => {
    for (const context of [modelContext({ timeZone: 'America/Santiago' }), limited()]) {
      for (const groupBy of [...GROUPINGS, 'shop', 'shop.region']) {
        const { count, groups } = await model.Sale.aggregate({ groupBy }, context);
        const listed = await Promise.all(groups.map(({ filters }) => model.Sale.count({ filters }, context)));
        assert.deepEqual(
          listed,
          groups.map((group) => group.count),
          JSON.stringify(groupBy),
        );
        assert.equal(
          listed.reduce((sum, each) => sum + each),
          count,
        );
      }
    }
  });

  test('a limit keeps the first by any measure, and the rest makes up the whole', async () => {
    const measures = { sum: { sum: 'amount' }, mean: { average: 'margin' }, last: { maximum: 'soldAt' }, n: 'count' };
    for (const sort of ['-sum', 'sum', '-mean', 'mean', '-last', 'n']) {
      const all = await model.Sale.aggregate({ measures, groupBy: 'shop', sort });
      const top = await model.Sale.aggregate({ measures, groupBy: 'shop', sort, limit: 2 });
      assert.deepEqual([top.values, top.groups], [all.values, all.groups.slice(0, 2)], sort);
      assert.equal(top.rest.count + top.groups[0].count + top.groups[1].count, sales.length);
    }
    const plain = await sql('select count(*) as n from sale group by shop_id order by 1 desc limit 2');
    const { groups } = await model.Sale.aggregate({ groupBy: 'shop', limit: 2 });
    assert.deepEqual(
      groups.map(({ count }) => count),
      plain.map(({ n }) => Number(n)),
    );
  });

  test('a hand-written collection gives what the database does', async () => {
    const context = modelContext({ timeZone: 'Europe/Berlin' });
    const measures = {
      bytes: { sum: 'bytes' },
      mean: { average: 'margin' },
      first: { minimum: 'soldAt' },
      paid: { sum: 'margin', where: [{ status: 'paid' }] },
    };
    for (const groupBy of [undefined, ...GROUPINGS]) {
      for (const more of [{}, { sort: '-bytes', limit: 2, search: 'b', searchFields: ['note'] }]) {
        const query = { measures, groupBy, ...more };
        assert.deepEqual(await byHand.aggregate(query, context), await model.Sale.aggregate(query, context));
      }
    }
    const { values } = await byHand.aggregate({ measures: { sum: { sum: 'amount' } } });
    assert.equal(Number(values.sum.slice(-6)), Number(cents(sumOf(sales, 'amount')).slice(-6)));
  });
});

describe('a limited user', () => {
  const visible = sales.filter(({ gift }) => !gift);
  const inShop = (test) => visible.filter(({ shop }) => test(shop)).length;

  test('counts only rows in scope, whatever a measure asks', async () => {
    const measures = { gifts: { count: true, where: [{ gift: true }] }, bytes: { sum: 'bytes' } };
    const { count, values } = await model.Sale.aggregate({ measures }, limited());
    assert.deepEqual([count, values], [visible.length, { gifts: 0, bytes: sumOf(visible, 'bytes') }]);
  });

  test('cannot tell related records that are out of scope from none, nor from each other', async () => {
    const unseen = [null, inShop((shop) => shop === null || shop > 2)];
    const seen = [
      ['Anvil', inShop((shop) => shop === 1)],
      ['Bellows', inShop((shop) => shop === 2)],
    ];
    assert.deepEqual(counts(await model.Sale.aggregate({ groupBy: 'shop' }, limited())), [...seen, unseen]);
    const top = await model.Sale.aggregate({ groupBy: 'shop', limit: 3 }, limited());
    assert.deepEqual([new Map(counts(top)), top.rest], [new Map([...seen, unseen]), undefined]);
    const regions = await model.Sale.aggregate({ groupBy: 'shop.region' }, limited());
    assert.deepEqual(counts(regions), [['north', seen[0][1] + seen[1][1]], unseen]);
    const measures = { most: { maximum: 'shop.rent' }, least: { minimum: 'shop.doubleRent' } };
    assert.deepEqual((await model.Sale.aggregate({ measures }, limited())).values, { most: 10, least: 2 });
  });

  test('gets the same refusal for a hidden field as for none', async () => {
    for (const field of ['margin', 'nothing']) {
      for (const query of [
        { measures: { x: { sum: field } } },
        { measures: { x: { maximum: field } } },
        { measures: { x: { count: true, filters: [{ field, op: 'gt', value: 0 }] } } },
        { groupBy: field },
        { groupBy: { field, ranges: [0] } },
        { groupBy: { field, per: 'day' } },
      ]) {
        await assert.rejects(model.Sale.aggregate(query, limited()), new QueryError('This list has no such field.'));
      }
    }
  });
});

test('a mistake in the query is named', async () => {
  for (const [query, message] of [
    [{ measures: { x: { sum: 'note' } } }, /^Note is not a number/],
    [{ measures: { x: { sum: 'fee' } } }, /^Fee is worked out after it is read/],
    [{ measures: { x: { total: 'amount' } } }, /measure "x" must be 'count', or have exactly one of/],
    [{ groupBy: { field: 'margin', per: 'day' } }, /^Margin is not a date/],
    [{ groupBy: { field: 'soldAt', per: 'hour' } }, /"hour", which is none of day, week/],
    [{ groupBy: { field: 'margin', ranges: [2, 1] } }, /in ascending order/],
    [{ groupBy: { field: 'margin', ranges: ['1) or (1'] } }, /in ascending order/],
    [{ groupBy: 'status', sort: '-x' }, /names none of its measures/],
    [{ groupBy: 'status', limit: '1; select' }, /limit must be a whole number/],
  ]) {
    await assert.rejects(model.Sale.aggregate(query), { message });
  }
});

test('SQLite: dates in any style, numbers with more places, and text that is neither', {
  skip: dialect !== 'sqlite',
}, async () => {
  const { open } = await loadDatabase(`
    create table entry (id integer primary key, at datetime unixepoch, amount decimal(10, 2), loose numeric, n integer);
    insert into entry values
      (1, 1711839599, 0.1, 0.1, 9223372036854775807),
      (2, '2024-03-30 23:00:00', 0.2, 0.2, 9223372036854775807),
      (3, '2024-03-31T23:59:59+02:00', 0.005, 1e-9, 'n/a'),
      (4, 1711922400000, 'n/a', 1e20, -3),
      (5, 'soon', 12345678901234567, null, null);`);
  const measures = { amount: { sum: 'amount' }, loose: { sum: 'loose' }, n: { sum: 'n' }, most: { maximum: 'amount' } };
  const { Entry } = (await open()).model;
  const query = { measures, groupBy: { field: 'at', per: 'day' } };
  const byDay = await Entry.aggregate(query, modelContext({ timeZone: 'Europe/Berlin' }));
  assert.deepEqual(counts(byDay), [
    ['2024-03-30', 1],
    ['2024-03-31', 2],
    ['2024-04-01', 1],
    [null, 1],
  ]);
  assert.deepEqual(byDay.values, {
    amount: '12345678901234567.305',
    loose: '100000000000000000000.300000001',
    n: 2n ** 64n - 5n,
    most: '12345678901234567.00',
  });
  assert.deepEqual((await Entry.aggregate({ measures, groupBy: 'id', limit: 1 })).values, byDay.values);
});
