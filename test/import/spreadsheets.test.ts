import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import Database from 'better-sqlite3';
import { createApp, introspect } from 'viewstack';
import { history } from 'viewstack/history';
import { importer } from 'viewstack/import';
import { testClient } from 'viewstack/testing';
import { folderWith } from '../support/app.ts';
import { createDatabase } from '../support/database.ts';
import { countsOn, csv, errorsOn, preview } from '../support/import.ts';
import { workbookOf } from '../support/sheets.ts';

const { location } = await createDatabase();
const database = new Database(location).exec(`
  create table firm (id integer primary key, name text, code text, sales real, seen datetime);
  create table badge (id integer primary key, name text, unique (name collate nocase) on conflict replace);`);
const { model, orm } = await introspect(location);
after(() => Promise.all([orm.close(true), database.close()]));
const start = async (...plugins) =>
  testClient(await createApp({ model, plugins: [...plugins, importer({ folder: folderWith({}) })] }));
const client = await start(history({ undoLimit: 2 }));
const all = (sql) => database.prepare(sql).raw().all();
test.beforeEach(() => database.exec('delete from firm; delete from badge'));

const text = (value) => `<c t="inlineStr"><is><t>${value}</t></is></c>`;
const number = (value, style = 0) => `<c s="${style}"><v>${value}</v></c>`;
const workbook = async (rows, options) =>
  csv(await workbookOf({ Firms: rows.map((cells) => `<row>${cells.join('')}</row>`).join('') }, options));

test('a failed formula is the error of its own cell, and of none in a column that is left out', async () => {
  const failed = (name) => `<c r="${name}" t="e"><f>1/0</f><v>#DIV/0!</v></c>`;
  const file = await workbook([
    ['name', 'code', 'workings'].map(text),
    [text('Good'), text('G'), failed('C2')],
    [text('Failed'), failed('B3')],
    [text('Lazy'), '<c r="B4"><f>1+1</f></c>'],
  ]);
  const page = await preview(client, '/firm', file);
  assert.match(
    errorsOn(page).join('\n'),
    /^3 code: Cell B3 holds the error #DIV\/0!.*\n4 code: The formula in cell B4/,
  );
  await page.submit('Skip the bad rows and import');
  assert.deepEqual(all('select name, code from firm'), [['Good', 'G']]);
});

test('a column may have one currency, as a sign or as a cell’s format, but not two', async () => {
  assert.deepEqual(countsOn(await preview(client, '/firm', 'name,sales\nA,€5\nB,6 €\nC,7')), [3, 0, 0, 0]);
  const mixed = await preview(client, '/firm', 'name,sales\n$A,€5\nB,$6\nC,7');
  const cause = 'sales: This column has amounts in several currencies: € $. Convert them to one.';
  assert.deepEqual(errorsOn(mixed), [`2 ${cause}`, `3 ${cause}`]);
  const formats = ['#,##0.00 [$€-407]', '"$"#,##0.00', '[$-407]0.00'];
  const styled = (...styles) => workbook([[text('sales')], ...styles.map((each) => [number(5, each)])], { formats });
  assert.deepEqual(errorsOn(await preview(client, '/firm', await styled(1, 2))), [`2 ${cause}`, `3 ${cause}`]);
  assert.deepEqual(countsOn(await preview(client, '/firm', await styled(1, 3))), [2, 0, 0, 0]);
});

test('a last row of totals is no record, but a firm of that name is', async () => {
  for (const [last, counts] of [
    ['Total,3.75', [2, 0, 0, 1]],
    ['Summe:,3.75', [2, 0, 0, 1]],
    ['```', [2, 0, 0, 1]],
    ['Total,9.25', [3, 0, 0, 0]],
    ['C,3.75', [3, 0, 0, 0]],
  ])
    assert.deepEqual(countsOn(await preview(client, '/firm', `name,sales\nA,1.50\nB,2.25\n${last}`)), counts, last);
});

test('what a spreadsheet program does to an export is not taken for an edit', async () => {
  database.exec(`insert into firm values (1, '+47 22', '0171', 0.1234567890123456, '2024-03-01 12:00:37.120'),
    (2, '''=own', '9780306406157', 1.5, null)`);
  const outcome = async (file) => countsOn(await preview(client, '/firm', file)).slice(1);
  const [changed, unchanged, bad] = [0, 1, 2].map((at) => [0, 0, 0].with(at, 1));
  for (const [file, expected] of [
    ['id,code\n1,171', bad],
    ['id,code\n2,9.78031E+12', bad],
    ['id,code\n1,172', changed],
    ['id,code\n1,00171', changed],
    ['id,sales\n1,0.123456789012346', unchanged],
    ['id,sales\n1,0.12', changed],
    ['id,seen\n1,2024-03-01 12:00', unchanged],
    ['id,seen\n1,2024-03-01 12:00:37 UTC', unchanged],
    ['id,seen\n1,2024-03-01 12:00:00', changed],
  ])
    assert.deepEqual(await outcome(file), expected, file);
  const withCell = (name, key, cell, texts) => workbook([['id', name].map(text), [number(key), cell]], { texts });
  const shared = '<c t="s"><v>0</v></c>';
  assert.deepEqual(await outcome(await withCell('code', 1, number(171))), bad);
  assert.deepEqual(await outcome(await withCell('code', 1, text(171))), changed);
  assert.deepEqual(await outcome(await withCell('name', 1, shared, ["<t>'+47 22</t>"])), unchanged);
  assert.deepEqual(await outcome(await withCell('name', 2, shared, ["<t>'=own</t>"])), unchanged);
  const [{ Before, After }] = (await preview(client, '/firm', 'id,seen\n1,2024-03-01 12:00:05')).section(
    'Changes',
  ).rows;
  assert.match(`${Before} ${After}`, /12:00:37.* .*12:00:05/);
});

test('ON CONFLICT REPLACE makes neither an import nor an Undo delete another row', async () => {
  database.exec("insert into badge values (1, 'gold'), (2, 'iron')");
  const before = all('select * from badge order by id');
  for (const file of ['name\nGOLD', 'name\ntin\nTIN', 'id,name\n2,Gold']) {
    const page = await (await preview(client, '/badge', file)).submit('Import');
    assert.deepEqual([countsOn(page)[3], all('select * from badge order by id')], [1, before], file);
  }
  const deleted = await (await client.get('/badge/id/1/delete')).submit('Delete');
  const renamed = await (await client.get('/badge/id/2/update')).submit('Save', { Name: 'lead' });
  database.exec("insert into badge values (3, 'GOLD'), (4, 'IRON')");
  for (const page of [deleted, renamed]) assert.equal((await page.submit('Undo')).status, 409);
  assert.deepEqual(all('select name from badge order by id').flat(), ['lead', 'GOLD', 'IRON']);
});

test('the preview says so first if there will be no Undo', async () => {
  const [few, many] = [await preview(client, '/firm', 'name\nA\nB'), await preview(client, '/firm', 'name\nA\nB\nC')];
  assert.doesNotMatch(few.text, /cannot be undone/);
  assert.match(many.text, /cannot be undone, because it changes more than 2 rows/);
  assert.match((await few.submit('Import')).body, /history\/undo/);
  assert.doesNotMatch((await many.submit('Import')).body, /history\/undo/);
  const unwatched = await start(history({ collections: [model.Badge] }));
  assert.match((await preview(unwatched, '/firm', 'name\nA')).text, /This cannot be undone\./);
});
