import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { readSheet, workbookOf, zipOf } from '../../support/sheets.ts';

const text = (value) => `<c t="inlineStr"><is><t>${value}</t></is></c>`;
const row = (...cells) => `<row>${cells.join('')}</row>`;
const column = (cells, options) => workbookOf({ Data: [text('value'), ...cells].map((c) => row(c)).join('') }, options);
const refused = async (bytes, key, options) =>
  assert.rejects(readSheet(await bytes, options), { key: `import.sheet.${key}` });

test('any cells read back the same, in either date system, wherever they stand', async () => {
  const instant = fc.date({ min: new Date('1904-01-02'), max: new Date('9999-01-01'), noInvalidDate: true });
  const words = fc.string({ unit: fc.constantFrom(...'a0 <&\n=字😀') }).map((each) => `'${each}`);
  const value = fc.option(
    fc.oneof(
      words,
      fc.boolean(),
      instant,
      fc.integer().map((n) => n / 1000),
    ),
  );
  const readsBack = async (rows, is1904, isShared, gap) => {
    const texts = [];
    const written = (each) => {
      if (typeof each === 'boolean') return [`t="b"><v>${Number(each)}</v>`, { type: 'boolean', value: `${each}` }];
      if (typeof each === 'number') return [`><v>${each.toPrecision(17)}</v>`, { type: 'number', value: `${each}` }];
      if (each instanceof Date) {
        const serial = each / 86_400_000 + (is1904 ? 24_107 : 25_569);
        const iso = each.toISOString().replace(/((T00:00:00)?\.000)?Z$/, '');
        return [`s="1"><v>${serial}</v>`, { type: iso.includes('T') ? 'datetime' : 'date', value: iso }];
      }
      // As in a CSV export that a spreadsheet program has saved as a workbook.
      const guard = isShared && /^'*(?:[\t\r\n]|\s*[=+\-@＝＋－＠])/.test(each) ? "'" : '';
      const xml = `<t>${guard}${each.replaceAll('&', '&amp;').replaceAll('<', '&lt;')}</t>`;
      return [isShared ? `t="s"><v>${texts.push(xml) - 1}</v>` : `t="inlineStr"><is>${xml}</is>`, each];
    };
    const all = [['a', 'b', 'c'], ...rows].map((cells) => cells.map((each) => (each === null ? [] : written(each))));
    const xml = all.map((cells, at) => {
      const number = (at + 1) * gap;
      const each = cells.map(([cell], index) => (cell ? `<c r="${'ABC'[index]}${number}" ${cell}</c>` : ''));
      return `<row r="${number}">${each.join('')}</row>`;
    });
    const sheet = await readSheet(await workbookOf({ Data: xml.join('') }, { texts, formats: [22], is1904 }));
    const kept = [...all.entries()].slice(1).filter(([, cells]) => cells.some(([cell]) => cell));
    assert.deepEqual(
      sheet.cells,
      kept.map(([, cells]) => cells.map(([, cell = '']) => cell)),
    );
    assert.deepEqual(
      sheet.numbers,
      kept.map(([at]) => (at + 1) * gap),
    );
  };
  const table = fc.array(fc.tuple(value, value, value));
  const property = fc.asyncProperty(table, fc.boolean(), fc.boolean(), fc.integer({ min: 1, max: 3 }), readsBack);
  await fc.assert(property, { seed: 17, numRuns: 60 });
});

test('a number means what its format says, and a formula its stored result', async () => {
  const formats = ['00000', 'd/m/yy', 'h:mm', '[h]:mm', '0.0 "days";[Red]0.0', 14];
  const texts = ['<r><t>東</t></r><r><t>京_x000D_</t></r><rPh><t>トウキョウ</t></rPh>'];
  const cases = {
    '<c s="1"><v>501</v></c>': '00501',
    '<c s="2"><v>45355</v></c>': '2024-03-04',
    '<c s="3"><v>0.4375</v></c>': '10:30:00',
    '<c s="4"><v>2.5</v></c>': '60:00:00',
    '<c s="5"><v>2.5</v></c>': '2.5',
    '<c s="6"><v>59</v></c>': '1900-02-28',
    '<c s="6"><v>61</v></c>': '1900-03-01',
    '<c><v>12345678901234567890</v></c>': '12345678901234567890',
    '<c><v>9.780306406157E+12</v></c>': '9780306406157',
    '<c><v>3.141592653589793</v></c>': '3.141592653589793',
    '<c><f>0.1+0.2</f><v>0.30000000000000004</v></c>': '0.3',
    '<c t="str"><f>A1</f><v>007</v></c>': '007',
    '<c t="s"><v>0</v></c>': '東京\r',
  };
  const sheet = await readSheet(await column(Object.keys(cases), { formats, texts }));
  assert.deepEqual(sheet.texts.flat(), Object.values(cases));
  const failed = await readSheet(await column(['<c t="e"><f>1/0</f><v>#DIV/0!</v></c>', '<c><f>1+1</f><v/></c>']));
  assert.deepEqual(
    failed.cells.map(([{ type }]) => type),
    ['error', 'notCalculated'],
  );
});

test('of several sheets, the visible one that names the most fields is read, unless another is chosen', async () => {
  const table = (value) => row(text('Stock')) + row(text('id'), text('name')) + row(text(1), text(value));
  const sheets = { Blank: '', Notes: row(text('Read me')), Old: table('old'), New: table('new') };
  const bytes = await workbookOf(sheets, { hidden: ['Old'] });
  const isHeading = (heading) => heading === 'id' || heading === 'name';
  const found = await readSheet(bytes, { isHeading });
  assert.deepEqual([found.sheet, found.sheets, found.texts], ['New', Object.keys(sheets), [['1', 'new']]]);
  assert.deepEqual((await readSheet(bytes, { sheet: 'old' })).texts, [['1', 'old']]);
  await refused(bytes, 'no_such_sheet', { sheet: 'Other' });
});

test('a workbook that is too large, or is none, is refused', async () => {
  const large = await column([text('a'.repeat(200_000))]);
  await refused(large, 'unpacks_too_large', { limits: { unpackedBytes: 100_000 } });
  // The size that the archive's directory states for its last file, the sheet.
  large.writeUInt32LE(100, large.lastIndexOf('PK\x01\x02') + 24);
  await refused(large, 'damaged', { limits: { unpackedBytes: 100_000 } });
  await refused(column([text(1), text(2)]), 'too_many_rows', { limits: { fileRows: 1 } });
  await refused(zipOf({ 'notes.txt': 'Hello' }), 'not_a_sheet');
  await refused(column(['<c r="ZZZZZZ2"><v>1</v></c>']), 'damaged');
});

test('a workbook with a changed byte, or cut short, is never read as other data', async () => {
  const bytes = await column([text('first'), '<c><v>12345</v></c>'], { compress: false });
  const isSafe = (at, isCut) => {
    const broken = isCut ? bytes.subarray(0, at) : bytes.with(at, bytes[at] ^ 1);
    return readSheet(broken).then(
      ({ texts }) => assert.deepEqual(texts, [['first'], ['12345']]),
      (error) => assert.equal(error.name, 'SheetError'),
    );
  };
  const place = fc.noBias(fc.integer({ min: 4, max: bytes.length - 1 }));
  await fc.assert(fc.asyncProperty(place, fc.boolean(), isSafe), { seed: 17, numRuns: 150 });
});
