import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import Database from 'better-sqlite3';
import { codeBlocks, codeIn, commandsIn, writeBlocks } from '../../scripts/manual/code-blocks.ts';
import { serveDatabase } from '../cli/serve-support.ts';
import { folderWith } from '../support/app.ts';

const GUIDE = 'guides/existing-database.md';

test("the guide's database is served with its guesses, its corrections and Undo", async () => {
  const folder = folderWith({});
  writeBlocks(folder, codeBlocks(GUIDE));
  new Database(join(folder, 'blog.sqlite')).exec(codeIn(GUIDE, 'sql')[0]).close();
  const [, ...args] = commandsIn(codeBlocks(GUIDE)).find((command) => command.includes('--history'));
  const { visitor, stop } = await serveDatabase(folder, ...args);

  const list = await (await visitor.get('/')).follow('Articles');
  assert.deepEqual(list.rows[0], {
    Headline: 'A year among badgers',
    Author: 'Acorn Puddlekettle',
    Published: 'May 17, 2026',
  });
  const article = await list.follow('Teapots at low tide');
  assert.deepEqual(article.texts('main strong'), ['whistle']);
  const saved = await (await article.follow('Edit')).submit('Save', { Headline: 'Kettles' });
  assert.match((await saved.submit('Undo')).text, /Teapots at low tide/);
  assert.match((await stop()).output, /posts\.writer_id \(writers\).*writers\.password_hash/s);
});
