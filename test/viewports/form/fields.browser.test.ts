import assert from 'node:assert/strict';
import { test } from 'node:test';
import { defineEntity, p } from '@mikro-orm/core';
import { crud, reflect } from 'viewstack';
import { folderWith, site } from '../../support/app.ts';
import { violations } from '../../support/axe.ts';
import { openPage, serveApp } from '../../support/browser.ts';
import { openOrm } from '../../support/database.ts';
import { press } from '../../support/forms.ts';

const id = () => p.integer().primary();
const Person = defineEntity({ name: 'Person', properties: { id: id(), name: p.string() } });
const Paper = defineEntity({
  name: 'Paper',
  properties: {
    id: id(),
    title: p.string(),
    summary: p.text().nullable(),
    draft: p.blob().nullable(),
    authors: () => p.manyToMany(Person),
  },
});
const fields = { summary: { type: 'markdown' }, authors: { nested: { rows: true } } };
const model = reflect(await openOrm([Person, Paper]), { Person, Paper }, { Paper: { fields } });
await model.Person.create({ name: 'Ada' });
const { app } = await site({ paper: crud(model.Paper) }, { model, keptFiles: { folder: folderWith({}) } });
const origin = await serveApp(app);

test('Preview, a link and a new row redraw in place, and a waiting file outlasts them', async () => {
  const page = await openPage();
  await page.goto(`${origin}/paper/create`);
  await page.getByLabel('Draft').setInputFiles({ name: 'a.txt', mimeType: 'text/plain', buffer: Buffer.from('one') });
  assert.equal(await press(page, 'Save'), 422);
  await page.getByLabel('Summary', { exact: true }).fill('# Tides\n\n| a |\n|--:|\n| **1** |');
  await page.getByRole('button', { name: 'Preview' }).click();
  await page.locator('.markdown-preview:focus strong').waitFor();
  await page.getByLabel('Search to add').fill('A');
  await page.getByRole('option', { name: 'Ada' }).click();
  await page.getByRole('checkbox', { name: 'Ada', checked: true }).waitFor();
  await page.getByRole('button', { name: 'Add person' }).click();
  await page.getByLabel('Name').fill('Bo');
  // No redraw has replaced the page.
  assert.equal(await page.locator('.error-summary').count(), 1);
  assert.deepEqual([await violations(page), page.problems], [[], []]);
  await page.getByLabel('Title').fill('Tides');
  assert.equal(await press(page, 'Save'), 303);
  assert.equal((await model.Paper.get(1, { fields: ['authors'] })).values.authors, 2);
  assert.equal(Buffer.from((await model.Paper.readFile(1, 'draft')).bytes).toString(), 'one');
});
