import assert from 'node:assert/strict';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import Database from 'better-sqlite3';
import { preview } from '../support/import.ts';
import { serve, shopFolder } from './serve-support.ts';

const SHOP = `
  create table artist (id integer primary key, name text not null, password_hash text);
  create table history (id integer primary key, artist_id integer references artist on delete cascade, note text);
  insert into artist values (1, 'The Quokkas', 'hash-456');
  insert into history values (1, 1, 'Founded');`;

test('--history keeps entries in a private file that outlasts a restart, and adds nothing to the database', async () => {
  const folder = shopFolder(SHOP);
  const first = await serve(folder, '--history');
  await (await first.visitor.get('/artist/id/1/delete')).submit('Delete');
  await first.stop();
  const [file, ...others] = readdirSync(folder).filter((name) => name !== 'record_shop.sqlite');
  assert.match(file, /^viewstack-history-record_shop-[\da-f]{8}\.sqlite$/);
  assert.deepEqual([others, statSync(join(folder, file)).mode & 0o777], [[], 0o600]);

  const second = await serve(folder, '--history-db', file);
  // The table of that name keeps its path.
  const activity = await second.visitor.get('/history_');
  assert.match(activity.text, /The Quokkas.*Founded/);
  assert.doesNotMatch(activity.body, /hash-456|Uncertain/);
  await activity.submit('Undo');
  assert.match((await second.visitor.get('/history')).text, /Founded/);
  const imported = await (await preview(second.visitor, '/artist', 'id,name\n1,Renamed\n,Added')).submit('Import');
  assert.deepEqual(imported.rows.map(({ Name }) => Name).toSorted(), ['Added', 'Renamed']);
  await imported.submit('Undo');
  await second.stop();

  const served = new Database(join(folder, 'record_shop.sqlite'));
  assert.deepEqual(served.prepare('select name from sqlite_schema').pluck().all(), ['artist', 'history']);
  assert.deepEqual(served.prepare('select * from artist').raw().all(), [[1, 'The Quokkas', 'hash-456']]);
  served.close();
});
