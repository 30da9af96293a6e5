import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { collection, editValue, fieldTypes, localeFor, showValue } from 'viewstack';
import { z } from 'zod';
import { defineField } from '../../src/model/field.ts';

const TAGS = [
  'en',
  'en-IN',
  'de',
  'de-CH',
  'fr',
  'es',
  'sv',
  'ar',
  'ar-EG',
  'fa',
  'he',
  'bn',
  'th',
  'ja',
  'zh-TW',
  'ko',
  'ru',
  'ff-Adlm',
];
const ZONES = [
  'UTC',
  'Europe/Berlin',
  'America/New_York',
  'Asia/Kathmandu',
  'Australia/Lord_Howe',
  'Pacific/Apia',
  'Africa/Monrovia',
];
const locales = fc.record({ locale: fc.constantFrom(...TAGS), timeZone: fc.constantFrom(...ZONES) });
const check = (values, holds, numRuns = 300) =>
  fc.assert(
    fc.property(values, locales, (value, options) => void holds(value, localeFor(options))),
    { seed: 7, numRuns },
  );
const field = (type, facts = {}) => defineField('Sample', 'value', { type, ...facts });

const between = (min, max) => fc.date({ min: new Date(min), max: new Date(max), noInvalidDate: true });
const instants = fc.oneof(between('0001-01-02', '9999-12-31T23:59:59.999Z'), between('1900-01-01', '2040-01-01'));
const days = instants.map((date) => date.toISOString().slice(0, 10));
const times = fc
  .tuple(instants, fc.constantFrom('', '.5', '.000001'))
  .map(([date, end]) => date.toISOString().slice(11, 19) + end);
const awkward = fc
  .array(fc.constantFrom('a', ' ', '\n', '"', '\\', 'NULL', '[]', 'é', '😀', '\u2028'), { minLength: 1, maxLength: 5 })
  .map((parts) => parts.join(''));
const int64 = fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n);
const decimals = fc.stringMatching(/^(0|-?[1-9]\d{0,24})(\.\d{1,6})?$/);
const target = collection({ name: 'Tag', schema: z.object({ code: z.string() }), key: 'code', list: () => [] });

const SAMPLES = [
  ...['string', 'text', 'markdown', 'hidden', 'unknown'].map((type) => [field(type), awkward]),
  [field('email'), fc.emailAddress()],
  [field('url'), fc.webUrl()],
  [field('uuid'), fc.uuid()],
  [
    field('number'),
    fc
      .oneof(
        fc.double(),
        fc.integer({ min: -999_999, max: 999_999 }).map((n) => n / 1000),
      )
      .map((n) => n + 0),
  ],
  [field('integer'), fc.oneof(fc.maxSafeInteger(), fc.bigInt(2n ** 53n, 2n ** 63n))],
  [field('bigint'), int64],
  [field('collection'), fc.nat()],
  [field('decimal'), decimals],
  [field('decimal', { scale: 2 }), fc.stringMatching(/^[1-9]\d{0,5}\.\d{2,3}$/)],
  [field('boolean'), fc.boolean()],
  [field('enum', { choices: ['a b', 0, 1.5] }), fc.constantFrom('a b', 0, 1.5)],
  [field('date'), days],
  [field('datetime'), instants],
  [field('time'), fc.oneof(times, fc.constant('10:00:00'))],
  [field('time_range'), fc.tuple(times, times).map(([from, to]) => `${from.slice(0, 5)}-${to.slice(0, 5)}`)],
  [field('json'), fc.jsonValue().map((value) => JSON.parse(JSON.stringify(value ?? 0)))],
  [field('array', { nullable: true }), fc.array(fc.oneof(awkward, fc.constantFrom(null, '', 'a\r\nb')))],
  [
    field('array', { multidimensional: true }),
    fc.array(fc.oneof(awkward, fc.array(fc.option(awkward), { minLength: 1 })), { minLength: 1 }),
  ],
  [
    field('array', { itemType: 'json' }),
    fc.array(fc.constantFrom([], [1], 'a\nb', { a: null }, null), { minLength: 1 }),
  ],
  [field('bytes'), fc.uint8Array({ minLength: 1 }).map((bytes) => Buffer.from(bytes))],
  [field('array', { itemType: 'decimal' }), fc.array(fc.option(decimals), { minLength: 1 })],
  [
    field('relation', { relation: { kind: 'manyToOne', owner: true, target } }),
    fc.stringMatching(/^[a-z]+$/).map((key) => ({ key, segment: key, label: key })),
  ],
];

test('every type that has text to edit is sampled', () => {
  const sampled = new Set(SAMPLES.map(([{ type }]) => type.name));
  assert.deepEqual(
    Object.keys(fieldTypes).filter((name) => !sampled.has(name)),
    ['password', 'file', 'image'],
  );
});

for (const [of, values] of SAMPLES) {
  test(`${of.type.name}: what an input shows is read back as the same value`, () => {
    check(values, (value, locale) => {
      assert.ok(of.type.holds(value));
      const sent = editValue(of, value, locale).replaceAll('\n', '\r\n');
      assert.deepEqual(of.type.parse(sent, of, locale), value);
    });
  });
}

test('around a change of the clocks, only the second of a repeated time reads back as the first', () => {
  const at = field('datetime');
  const locale = localeFor({ timeZone: 'America/New_York' });
  const repeated = Date.parse('2024-11-03T06:00Z');
  for (const change of [Date.parse('2024-03-10T07:00Z'), repeated]) {
    for (let time = change - 7_200_000; time < change + 7_200_000; time += 900_000) {
      const back = at.type.parse(editValue(at, new Date(time), locale), at, locale);
      assert.equal(time - back, time >= repeated && time < repeated + 3_600_000 ? 3_600_000 : 0);
    }
  }
});

test('numbers are shown exactly as Intl writes them', () => {
  const price = field('decimal');
  check(
    fc.oneof(decimals, fc.integer({ min: -20_000, max: 20_000 }).map(String)),
    (value, locale) => {
      const places = value.split('.')[1]?.length ?? 0;
      const intl = new Intl.NumberFormat(locale.tag, { minimumFractionDigits: places, maximumFractionDigits: places });
      assert.equal(showValue(price, value, locale), intl.format(value));
    },
    1000,
  );
});

test('dates and times are shown exactly as Intl writes them', () => {
  const minutes = fc
    .tuple(instants, fc.constantFrom(60_000, 3_600_000))
    .map(([date, step]) => new Date(Math.floor(date / step) * step));
  check(
    minutes,
    (date, locale) => {
      const intl = (options) => new Intl.DateTimeFormat(locale.tag, { timeZone: 'UTC', ...options }).format(date);
      const iso = date.toISOString();
      assert.equal(showValue(field('date'), iso.slice(0, 10), locale), intl({ dateStyle: 'medium' }));
      assert.equal(showValue(field('time'), iso.slice(11, 19), locale), intl({ timeStyle: 'short' }));
      assert.equal(
        showValue(field('datetime'), date, locale),
        intl({ dateStyle: 'medium', timeStyle: 'short', timeZone: locale.timeZone }),
      );
    },
    600,
  );
});

test('any text is either read or refused with a message', () => {
  const texts = fc.oneof(fc.string({ unit: 'binary', minLength: 1 }), fc.stringMatching(/^[-\d.,:eTZ +"]{1,20}$/));
  check(texts, (text, locale) => {
    for (const [of] of SAMPLES) {
      try {
        assert.ok(of.type.holds(of.type.parse(text, of, locale)));
      } catch (error) {
        assert.equal(error.name, 'InputError', `${of.type.name}: ${error.message}`);
        assert.doesNotMatch(error.message, /^types\./);
      }
    }
  });
});
