import assert from 'node:assert/strict';
import { test } from 'node:test';
import { site } from '../../support/app.ts';
import { violations } from '../../support/axe.ts';
import { openPage, serveApp } from '../../support/browser.ts';
import { openTickets } from '../../support/tickets.ts';

const { model, children, read, pinOf } = await openTickets();
const origin = await serveApp((await site(children, { model })).app);
const page = await openPage();
page.on('dialog', (dialog) => dialog.accept());

const field = (name, within = page) => within.locator(`[name="field.${name}"]`);
const focused = () => page.evaluate(() => document.activeElement.name ?? document.activeElement.tagName);
const button = (name) => page.getByRole('button', { name, exact: true });
const saved = () => page.locator('.flash').waitFor();

async function open(path) {
  await Promise.all([page.waitForResponse(/dependents\.[^/]*js/), page.goto(origin + path)]);
}

test('only the affected fields are redrawn, and the focus and what is being typed stay', async () => {
  await open('/ticket/create');
  await field('name').fill('Rattle');
  await field('name').evaluate((input) => Object.assign(input, { untouched: true }));
  const { promise: released, resolve: release } = Promise.withResolvers();
  await page.route('**/ticket/create', (route) => released.then(() => route.continue()), { times: 1 });
  await Promise.all([page.waitForRequest('**/ticket/create'), field('closed').check()]);
  await field('resolution').pressSequentially('Oild');
  await page.keyboard.press('ArrowLeft');
  release();
  await page.locator('[name="field.resolution"][required]').waitFor();
  await page.keyboard.type('e');
  assert.deepEqual([await focused(), await field('resolution').inputValue()], ['field.resolution', 'Oiled']);

  await field('kind').selectOption('bug');
  await field('version').fill('2');
  await field('workaround').fill('Oil it');
  await button('Add task').click();
  await field('tasks.0.name').fill('Order oil');
  await field('tasks.0.supplier').selectOption('Birch');
  await field('tasks.0.person').selectOption('Bea');
  assert.equal(await field('name').evaluate((input) => input.untouched), true);
  await field('customer').selectOption('Alder');
  await button('Save').click();
  await saved();
  assert.deepEqual(await read(['name', 'resolution', 'workaround', 'tasks']), ['Rattle', 'Oiled', 'Oil it', 1]);
});

test('a search offers what fits the choice that was just made', async () => {
  await open('/search/create');
  await Promise.all([page.waitForResponse('**/search/create'), field('customer').selectOption('Alder')]);
  await page.getByRole('combobox', { name: 'Contact' }).click();
  await page.getByRole('listbox').getByRole('option', { name: 'Ann' }).click();
  await field('customer').selectOption('Birch');
  await page.locator('[data-field=contact] .notice').waitFor();
  assert.equal(await field('contact.@search').inputValue(), '');
});

test('a wizard works in a dialog, where Enter means Next', async () => {
  await page.goto(`${origin}/dialog`);
  await Promise.all([
    page.waitForResponse(/dependents\.[^/]*js/),
    page.locator('a[href*="/dialog/create"]').first().click(),
  ]);
  const current = (name) => page.locator('dialog [aria-current=step]', { hasText: name }).waitFor();
  await field('name').fill('Hiss');
  await field('pin').fill('1234');
  await field('customer').selectOption('Birch');
  await field('kind').selectOption('bug');
  await page.locator('.steps', { hasText: 'Fault' }).waitFor();
  await field('name').press('Enter');
  await current('Fault');
  assert.equal(await page.evaluate(() => document.activeElement.firstElementChild.textContent), 'Fault');
  assert.deepEqual(await violations(page, (axe) => axe.include('dialog')), []);
  await field('version').fill('9');
  await field('version').press('Enter');
  await current('Work');
  await field('due').press('Enter');
  await saved();
  const [id, ...values] = await read(['id', 'name', 'version']);
  assert.deepEqual([values, await pinOf(id)], [['Hiss', 9], 'hash of 1234']);
});

test('a tab opens for a half-typed date and for a link in the error summary', async () => {
  await open('/tabs/create');
  const tab = (name) => page.locator('summary', { hasText: name });
  await tab('Work').click();
  await field('due').pressSequentially('12');
  await tab('Who').click();
  await button('Save').click();
  assert.equal(await focused(), 'field.due');
  await field('due').fill('2030-01-02');
  await button('Save').click();
  await page.locator('[data-error-summary]').waitFor();
  await tab('Work').click();
  await page.getByRole('link', { name: /^Customer/ }).click();
  assert.equal(await focused(), 'field.customer');
  assert.deepEqual(page.problems, []);
});
