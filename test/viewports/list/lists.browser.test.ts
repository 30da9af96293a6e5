import assert from 'node:assert/strict';
import { test } from 'node:test';
import { crud, ListView, ViewPort } from 'viewstack';
import { gadgets, ownSkin, site } from '../../support/app.ts';
import { openPage, serveApp } from '../../support/browser.ts';

async function open(path, options = {}) {
  const { Gadget, items } = gadgets(120);
  const two = (c) => {
    const page = c.pushViewport(ViewPort, { layout: 'two' });
    for (const name of ['left', 'right']) {
      page.createTangent(name).pushViewport(ListView, { collection: Gadget, title: name, name, perPage: 2 });
    }
  };
  const host = (c) => {
    c.pushViewport(ViewPort, { layout: 'host' });
    c.pushViewport(ListView, { collection: Gadget, perPage: 2 });
  };
  const skin = ownSkin({
    two: { widget: '[% left %][% right %]' },
    host: { widget: "<%= it.context.include('/gadget') %>[% inner %]" },
  });
  const { app } = await site({ gadget: crud(Gadget), two, host }, skin);
  const origin = await serveApp(app);
  const page = await openPage(options);
  await page.goto(origin + path);
  const loads = [];
  page.on('request', (request) => request.isNavigationRequest() && loads.push(request.url()));
  return { page, items, loads, uri: () => page.url().slice(origin.length) };
}

const range = (scope, text) => scope.locator('.range', { hasText: text }).waitFor();
const focused = (page, text) => page.locator(':focus', { hasText: text }).waitFor();

test('paging, sorting, searching and filtering update only the list; the address, Back and focus stay right', async () => {
  const { page, loads, uri } = await open('/gadget');
  const body = await page.locator('body').elementHandle();
  await page.getByRole('link', { name: 'Next' }).press('Enter');
  await range(page, '51–100');
  await focused(page, 'Next');
  assert.equal(uri(), '/gadget?page=2');

  await page.getByRole('link', { name: 'Size' }).click();
  await page.locator('th[aria-sort=ascending]').waitFor();
  await focused(page, 'Size');
  await page.getByRole('searchbox').fill('11');
  await page.keyboard.press('Enter');
  await range(page, '1–11 of 11');
  await page.locator('input[type=search]:focus').waitFor();
  assert.equal(uri(), '/gadget?sort=size&q=11');

  await page.getByRole('link', { name: 'Filters', exact: true }).click();
  await page.getByRole('group', { name: 'Size' }).getByLabel('At least').fill('6');
  await page.getByRole('button', { name: 'Apply filters' }).click();
  await range(page, '1–2 of 2');
  assert.equal(uri(), '/gadget?sort=size&q=11&min.size=6');

  for (let step = 0; step < 4; step++) await page.goBack();
  await range(page, '51–100');
  assert.deepEqual([uri(), await page.getByRole('searchbox').inputValue()], ['/gadget?page=2', '']);
  await page.goBack();
  await range(page, '1–50');
  await page.goForward();
  await range(page, '51–100');
  assert.deepEqual([loads, page.problems, await body.evaluate(({ isConnected }) => isConnected)], [[], [], true]);

  await page.getByRole('link', { name: 'Edit' }).first().click();
  await page.getByRole('heading', { name: 'Edit Gadget 51' }).waitFor();
  await page.goBack();
  await range(page, '51–100');
});

test('updating one list keeps what the other has become', async () => {
  const { page, loads, uri } = await open('/two');
  const [left, right] = [page.locator('#vp-left'), page.locator('#vp-right')];
  await left.getByRole('link', { name: 'Next' }).click();
  await range(left, '3–4');
  await right.getByRole('link', { name: '60' }).click();
  await range(right, '119–120');
  await left.getByRole('link', { name: 'Next' }).click();
  await range(left, '5–6');
  assert.deepEqual([uri(), loads], ['/two?right:page=60&left:page=3', []]);
  await Promise.all([page.waitForEvent('load'), page.getByRole('button', { name: 'Dark' }).click()]);
  await Promise.all([range(left, '5–6'), range(right, '119–120')]);
});

test('Back wins over an update that is still on its way', async () => {
  const { page } = await open('/gadget');
  await page.route('**/*page=2', () => {});
  await page.getByRole('link', { name: 'Next' }).click();
  await Promise.all([page.waitForEvent('requestfailed'), page.goBack()]);
  await range(page, '1–50');
  assert.deepEqual(page.problems, []);
});

test("an included list opens its own route, and leaves the page's list its events", async () => {
  const { page, uri } = await open('/host');
  const next = page.getByRole('link', { name: 'Next' });
  await next.last().click();
  await range(page, '3–4');
  assert.equal(uri(), '/host?page=2');
  await next.first().click();
  await range(page, '51–100');
  assert.equal(uri(), '/gadget?page=2');
});

test('one box ticks the whole page, for a bulk action', async () => {
  const { page, items } = await open('/gadget?page=3');
  await page.getByLabel('Select all on this page').check();
  await page.getByRole('button', { name: 'Delete…' }).click();
  await page.getByRole('button', { name: 'Delete', exact: true }).click();
  await range(page, '51–100 of 100');
  assert.equal(items.length, 100);
});

test('without JavaScript the same controls load whole pages', async () => {
  const { page, uri } = await open('/gadget?sort=-id', { javaScriptEnabled: false });
  await page.getByRole('searchbox').fill('1');
  await page.keyboard.press('Enter');
  await range(page, '1–40 of 40');
  assert.equal(uri(), '/gadget?sort=-id&q=1');
});

test('tabs, the column chooser and counting update only the list, and keep the focus', async () => {
  const list = { choosable: true, countLimit: 50, tabs: { small: { where: { size: 0 } }, all: {} } };
  const { app } = await site({ gadget: crud(gadgets(120).Gadget, { list }) });
  const page = await openPage();
  await page.goto(`${await serveApp(app)}/gadget`);
  const body = await page.locator('body').elementHandle();
  const size = page.getByRole('columnheader', { name: 'Size' });
  await page.getByRole('link', { name: 'All 50+' }).press('Enter');
  await focused(page.locator('.tabs:has([aria-current]:last-child)'), 'All');
  await page.getByRole('link', { name: 'Count exactly' }).press('Enter');
  await focused(page, '1–50 of 120');

  await page.getByRole('link', { name: 'Columns' }).click();
  await page.getByRole('checkbox', { name: 'Size' }).uncheck();
  await page.getByRole('button', { name: 'Show these' }).press('Enter');
  await size.waitFor({ state: 'detached' });
  await focused(page, 'Columns');
  await page.keyboard.press('Enter');
  await page.getByRole('link', { name: 'Back to the usual ones' }).click();
  await size.waitFor();
  await range(page, '1–50 of 120');
  assert.deepEqual([await body.evaluate((element) => element.isConnected), page.problems], [true, []]);
});
