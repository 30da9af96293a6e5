import assert from 'node:assert/strict';
import { test } from 'node:test';
import { stringify } from 'csv-stringify/sync';
import fc from 'fast-check';
import { SheetError } from '../../../src/import/sheet/index.ts';
import { localeFor } from '../../../src/model/locale/locale.ts';
import { readSheet } from '../../support/sheets.ts';

const EMPTY_TEXT = { type: 'emptyText' };
const isHeading = (text) => /^(id|name|price)$/i.test(text);
const refusal = (content, options) =>
  readSheet(content, options).then(
    () => assert.fail('The file was read.'),
    (error) => localeFor().t(error.key, error.values),
  );

function inCodePage(text, encoding) {
  const characters = new TextDecoder(encoding).decode(Uint8Array.from({ length: 256 }, (_, byte) => byte));
  return Uint8Array.from([...text], (character) => characters.indexOf(character));
}

const ENCODERS = [
  (text) => Buffer.from(text),
  (text) => Buffer.from(`\ufeff${text}`),
  (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
];

test('any table reads back the same, however it was saved', async () => {
  const unit = fc.constantFrom(...'ab07 ,;\t|"\r\né字😀', '\r\n', '""');
  const cell = fc.option(fc.string({ unit, maxLength: 6 }));
  const saved = fc.record({
    rows: fc.array(fc.option(fc.tuple(cell, cell, cell), { freq: 6 }), { maxLength: 40 }),
    delimiter: fc.constantFrom(',', ';', '\t', '|'),
    end: fc.constantFrom('\n', '\r\n', '\r'),
    above: fc.constantFrom([], [['Stock, März']], [[], ['Stock', null, null], ['As of', 'today'], []]),
    declares: fc.boolean(),
    encode: fc.constantFrom(...ENCODERS),
  });
  const readsBack = async ({ rows, delimiter, end, above, declares, encode }) => {
    const all = [...above, ['id', 'name', 'price'], ...rows.map((row) => row ?? [])];
    const text = stringify(all, { delimiter, record_delimiter: end, quoted_match: /^$|[\r\n]/ });
    const sheet = await readSheet(encode((declares ? `sep=${delimiter}${end}` : '') + text), { isHeading });
    const kept = [...rows.entries()].filter(([, row]) => row?.some((each) => each?.trim()));
    assert.deepEqual(sheet.header, ['id', 'name', 'price']);
    assert.deepEqual(
      sheet.cells,
      kept.map(([, row]) => row.map((each) => (each === '' ? EMPTY_TEXT : (each ?? '')))),
    );
    assert.deepEqual(
      sheet.numbers,
      kept.map(([at]) => above.length + at + 2),
    );
  };
  await fc.assert(fc.asyncProperty(saved, readsBack), { seed: 17, numRuns: 200 });
});

test('any bytes are read, or refused with a reason', async () => {
  const byte = fc.oneof(fc.nat(255), fc.constantFrom(...Buffer.from('",;\r\n a')));
  const isHandled = (bytes) =>
    readSheet(Uint8Array.from(bytes)).then(
      ({ header }) => header.length > 0,
      (error) => error instanceof SheetError,
    );
  await fc.assert(fc.asyncProperty(fc.array(byte, { maxLength: 60 }), isHandled), { seed: 17, numRuns: 200 });
});

test('characters and rows may straddle the pieces that a file is read in', async () => {
  const rows = Array.from({ length: 6000 }, (_, at) => [`00${at}`, `😀é\r\n"${at}`]);
  const text = `Title\r\n\r\n${stringify([['id', 'name'], ...rows], { record_delimiter: 'windows' })}`;
  for (const encode of ENCODERS.slice(1, 3)) {
    const { texts, numbers } = await readSheet(encode(text));
    assert.deepEqual([texts, numbers.at(-1)], [rows, 6003]);
  }
});

test('files as people type them', async () => {
  const cases = [
    ['id, name\n1, "Ames, Jo"\n', [['1', 'Ames, Jo']]],
    ['id, "name"\n1, Jo\n', [['1', 'Jo']]],
    ['id\tname\n1\t"Big" 5" disk', [['1', '"Big" 5" disk']]],
    ['price\n1,5\n2,5\n', [['1,5'], ['2,5']]],
    [
      'id;name\r\n1\n2;b;;\r3;c;d',
      [
        ['1', ''],
        ['2', 'b'],
        ['3', 'c', 'd'],
      ],
    ],
    ['"id","name"\n"1",""\n', [['1', '']]],
    ['name,colour,size\nname,price,id\n', [['name', 'price', 'id']]],
    [
      "id,name\n1,'=A1\n2,''=A1\n3,'tis",
      [
        ['1', '=A1'],
        ['2', "'=A1"],
        ['3', "'tis"],
      ],
    ],
    [Buffer.from('id,name\n1,Zoë', 'utf16le'), [['1', 'Zoë']]],
  ];
  for (const [text, cells] of cases) assert.deepEqual((await readSheet(text, { isHeading })).cells, cells, `${text}`);
});

test('a code page is taken only if no other makes sense of the file in another way', async () => {
  const german = await readSheet(inCodePage('name\nMüller\nGröße 5 €', 'windows-1252'));
  assert.deepEqual([german.encoding, german.texts], ['windows-1252', [['Müller'], ['Größe 5 €']]]);
  const unclear = { 'windows-1252': 'Crème', 'windows-1250': 'Dvořák', 'windows-1251': 'Иван', macintosh: 'café' };
  for (const [encoding, word] of Object.entries(unclear)) {
    const bytes = inCodePage(`name\n${word}`, encoding);
    await assert.rejects(readSheet(bytes), ({ question }) => question.choices.includes(encoding), word);
    assert.deepEqual((await readSheet(bytes, { encoding })).texts, [[word]]);
  }
  const late = inCodePage(`name\n${'Müller\n'.repeat(2000)}Dvořák`, 'windows-1250');
  assert.match(await refusal(late), /Line 2,002 could read: .*"Dvořák" \(windows-1250\)/);
});

test('what cannot be read is refused with its cause', async () => {
  const cases = [
    ['\r\n  \r\n', /no rows/],
    ['id,name\n1,a\n\n2,"b\n3,c\n', /row \d is never closed/],
    ['id,name\n1,"a\n2,"b"\n', /row 2 is never closed/],
    [Buffer.concat([Buffer.from('name\nZoë Bär Søn\n'), Buffer.of(0xe9)]), /Line 3 is not valid utf-8/],
    [Buffer.from('d0cf11e0a1b11ae1', 'hex'), /\.xls workbook/],
    ['id,name,price,colour,size\n1,Ames\0,2,red,small\n', /Line 2 has a NUL/],
    ['%PDF-1.7\n', /not a CSV/],
    [`id\n${','.repeat(20_000)}`, /Row 2 is too long/, { separator: ',' }],
    ['id\n1\n2\n\n3', /more than 2 rows/, { limits: { fileRows: 2 } }],
    ['a'.repeat(600_000), /larger than 0.5 MB/, { limits: { fileBytes: 512 * 1024 } }],
    ['id', /no encoding "klingon"/, { encoding: 'klingon' }],
    ['id', /cannot separate/, { separator: '"' }],
  ];
  for (const [content, message, options] of cases) assert.match(await refusal(content, options), message);
  assert.equal((await readSheet('id\n1\n\n\n2', { limits: { fileRows: 2 } })).cells.length, 2);
});
