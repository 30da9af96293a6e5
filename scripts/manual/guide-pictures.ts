import { spawn } from 'node:child_process';
import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import Database from 'better-sqlite3';
import type { Hono } from 'hono';
import { testClient } from 'viewstack/testing';
import { codeBlocks, codeIn, writeBlocks } from './code-blocks.ts';
import { followGuide } from './follow.ts';
import type { Pictures } from './picture.ts';
import { addSample } from './sample.ts';

/** The guide's app with sample rows. Each picture gets a folder and a database of its own. */
async function sampled(folder: string, guide: string, tasks: number, ...statements: string[]): Promise<Hono> {
  const { app, orm } = await followGuide(mkdtempSync(join(folder, 'guide-')), guide);
  await addSample(orm, tasks);
  for (const statement of statements) await orm.em.getConnection().execute(statement);
  return app;
}

export const guidePictures: Pictures = {
  branding: async ({ folder, open }) => open(await sampled(folder, 'branding', 3), '/task', { height: 560 }),
  bootstrap: async ({ folder, open }) => open(await sampled(folder, 'bootstrap', 5), '/task'),
  dashboards: async ({ folder, open }) =>
    open(await sampled(folder, 'dashboards', 90), '/overview', { width: 1200, height: 880 }),
  async workflow({ folder, open }) {
    const app = await sampled(
      folder,
      'workflow',
      0,
      "update project set status = 'active' where id in (1, 3)",
      "update project set status = 'closed', outcome = 'No more goats' where id = 4",
    );
    return open(app, '/project', { height: 520 });
  },
  'field-type': async ({ folder, open }) =>
    open(await sampled(folder, 'field-type', 4, 'update task set progress = id * 35 % 105'), '/task'),
  async plugin({ folder, open }) {
    const app = await sampled(folder, 'plugin', 0);
    const form = await testClient(app).get('/project/id/1/notes');
    for (const note of ['The ground is soft by the willow.', 'Ask the heron to wait until June.']) {
      await form.submit('Add', { 'New note': note });
    }
    return open(app, '/project/id/1/notes', { height: 490 });
  },
  async import({ folder, open }) {
    const app = await sampled(folder, 'history-and-import', 0);
    const file = new File(codeIn('guides/history-and-import.md', 'csv'), 'tasks.csv');
    const client = testClient(app);
    const preview = await (await client.get('/task/import')).submit('Preview', { File: file });
    return open(app, preview.uri, { height: 830, cookie: client.cookies.header('/') });
  },
  async history({ folder, open }) {
    const app = await sampled(folder, 'history-and-import', 1);
    const client = testClient(app);
    const form = () => client.get('/task/id/1/update');
    await (await form()).submit('Save', { Title: 'Measure up twice', Priority: 'High' });
    await (await form()).submit('Save', { Done: true });
    return open(app, '/task/id/1/history', { height: 505 });
  },
  async tenants({ folder, open }) {
    const { app, orm } = await followGuide(mkdtempSync(join(folder, 'guide-')), 'tenants');
    for (const statement of [
      "insert into company (name) values ('Plum Gardens'), ('Quince Yards')",
      "insert into member (company_id, email) values (1, 'ada@plum.example'), (2, 'bo@quince.example')",
      "insert into project (company_id, name) values (1, 'Dig the pond'), (2, 'Pave the yard'), (2, 'Paint the gate')",
      "insert into project (company_id, name) values (1, 'Plant the orchard'), (1, 'Mend the fence')",
    ]) {
      await orm.em.getConnection().execute(statement);
    }
    const ada = await testClient(app).signInAs('ada@plum.example');
    return open(app, '/project', { height: 430, cookie: ada.cookies.header('/') });
  },
  async 'existing-database'({ folder, browser }) {
    const guide = 'guides/existing-database.md';
    writeBlocks(folder, codeBlocks(guide));
    new Database(join(folder, 'blog.sqlite')).exec(codeIn(guide, 'sql').join('')).close();
    const command = [join(import.meta.dirname, '../../bin/viewstack.js'), 'serve', 'blog.sqlite', '--port', '0'];
    const server = spawn(process.execPath, [...process.execArgv, ...command, '--config', 'blog.json', '--history'], {
      cwd: folder,
    });
    browser.on('disconnected', () => server.kill());
    for await (const line of createInterface(server.stdout)) {
      const url = /^Listening on (\S+)$/.exec(line)?.[1];
      if (!url) continue;
      const page = await browser.newPage({ viewport: { width: 1040, height: 440 }, locale: 'en' });
      await page.goto(url);
      await page.getByRole('navigation').getByRole('link', { name: 'Articles' }).click();
      await page.getByRole('table').waitFor();
      await page.waitForLoadState();
      return page;
    }
    throw new Error('viewstack serve ended before it printed its URL.');
  },
};
