import assert from 'node:assert/strict';
import { text } from 'node:stream/consumers';
import { test } from 'node:test';
import { action, crud, goTo } from 'viewstack';
import { gadgets, site } from '../support/app.ts';
import { openPage, serveApp } from '../support/browser.ts';

const elsewhere = await serveApp({ fetch: () => new Response('Elsewhere') });
const grow = (gadget) => `Size ${++gadget.size}.`;
const { Gadget, items } = gadgets(3, {
  actions: {
    grow: action({ oneClick: true, bulk: true, apply: grow }),
    label: action({ apply: (gadget) => new File([grow(gadget)], 'label.html', { type: 'text/html' }) }),
    pay: action({ oneClick: true, apply: () => goTo(`${elsewhere}/pay`) }),
  },
});
const origin = await serveApp((await site({ it: crud(Gadget) })).app);

test('actions run on one click, give a file from a dialog, and lead to another site', async () => {
  const page = await openPage();
  const button = (scope, name) => scope.getByRole('button', { name, exact: true });
  await page.goto(`${origin}/it`);
  await page.getByRole('link', { name: 'Size' }).click();
  await page.locator('th[aria-sort=ascending]', { hasText: 'Size' }).waitFor();
  await page.getByRole('checkbox', { name: 'Select Gadget 3' }).check();
  await button(page.getByRole('form', { name: 'Actions on several records' }), 'Grow').click();
  await page.getByText('Size 3.').waitFor();
  await button(page.locator('tbody tr').first(), 'Grow').click();
  await page.getByText('Size 1.').waitFor();
  assert.equal(page.url(), `${origin}/it?sort=size`);

  await page.goto(`${origin}/it/id/1/view`);
  await page.getByRole('link', { name: 'Label' }).click();
  const [download] = await Promise.all([
    page.waitForEvent('download'),
    button(page.getByRole('dialog'), 'Label').click(),
  ]);
  assert.deepEqual(
    [download.suggestedFilename(), await text(await download.createReadStream())],
    ['label.html', 'Size 2.'],
  );
  await page.keyboard.press('Escape');
  await page.locator('dt:text-is("Size") + dd', { hasText: '2' }).waitFor();
  await button(page, 'Pay').click();
  await page.waitForURL(`${elsewhere}/pay`);
  assert.deepEqual([items.map(({ size }) => size), page.problems], [[2, 1, 3], []]);
});
