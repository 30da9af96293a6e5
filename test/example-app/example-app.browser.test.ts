import assert from 'node:assert/strict';
import { test } from 'node:test';
import { testClient } from 'viewstack/testing';
import { paintCovers } from '../../example-app/seed/covers.ts';
import { openBookshop } from '../support/bookshop.ts';
import { openPage, serveApp } from '../support/browser.ts';

const { app, model, sql } = await openBookshop();
const origin = await serveApp(app);
const admin = await testClient(app).signInAs('demo-admin');

async function adminPage(options = {}) {
  const page = await openPage(options);
  await page
    .context()
    .addCookies([{ name: 'viewstack_session', value: admin.cookies.get('viewstack_session'), url: origin }]);
  return page;
}

const button = (scope, name) => scope.getByRole('button', { name, exact: true });
const link = (scope, name) => scope.getByRole('link', { name, exact: true });
const heading = (page, name) => page.getByRole('heading', { level: 1, name, exact: true }).waitFor();
const textbox = (scope, name) => scope.getByRole('textbox', { name });

async function save(page) {
  await button(page, 'Save').click();
  await page.locator('.flash.success, [data-flash].alert-success').waitFor();
}

for (const skin of ['Shop', 'Paper', 'Bootstrap']) {
  for (const javaScriptEnabled of [true, false]) {
    test(`${skin} skin, JavaScript ${javaScriptEnabled ? 'on' : 'off'}: list, create, view, edit and delete a book`, async () => {
      const page = await adminPage({ javaScriptEnabled });
      const main = page.getByRole('main');
      await page.goto(origin);
      await button(page, skin).click();
      await page.locator(`button[aria-pressed=true][value=${skin.toLowerCase()}]`).waitFor({ state: 'attached' });
      assert.equal(await page.locator('.motto').count(), skin === 'Paper' ? 1 : 0);

      await link(page.getByRole('navigation', { name: 'Main' }), 'Books').click();
      await main.getByText('1–25 of 400').waitFor();
      await link(main, 'New').click();
      await textbox(main, 'Title').fill('Zeppelins <&> Zebras');
      await main.getByLabel('Author').selectOption({ index: 1 });
      await textbox(main, /^Price/).fill('12.5');
      await save(page);

      await page.goto(`${origin}/book`);
      await main.getByRole('searchbox').fill('zeppelins');
      await page.keyboard.press('Enter');
      await link(main, 'Zeppelins <&> Zebras').click();
      await heading(page, 'Zeppelins <&> Zebras');
      assert.equal(await main.locator('dt:text-is("Price") + dd').innerText(), '12.50');

      await link(main, 'Edit').click();
      await textbox(main, 'Title').fill('Zeppelins Revisited');
      await save(page);
      await link(main, 'Zeppelins Revisited').click();
      await heading(page, 'Zeppelins Revisited');

      await link(main, 'Delete').click();
      const asksInDialog = javaScriptEnabled && skin !== 'Paper';
      await button(asksInDialog ? page.getByRole('dialog') : main, 'Delete').click();
      await main.getByText('Nothing matches').first().waitFor();
      assert.equal(await model.Book.count(), 400);
      assert.deepEqual(page.problems, []);
      await page.context().close();
    });
  }
}

test('an order is edited with its lines', async () => {
  const [{ id }] = await sql('select order_id as id from order_line group by order_id having count(*) = 3 limit 1');
  const lines = () => sql(`select id, book_id, quantity from order_line where order_id = ${id} order by id`);
  const [first, , third] = await lines();
  const page = await adminPage();
  const line = (number) => page.getByRole('group', { name: `Order line ${number}`, exact: true });
  await page.goto(`${origin}/order/id/${id}/update`);
  await textbox(line(1), 'Quantity').fill('9');
  await button(page, 'Add order line').click();
  const { label } = await model.Book.get(7);
  await line(4).getByRole('combobox').fill(label);
  await page.getByRole('option', { name: label, exact: true }).click();
  await textbox(line(4), 'Unit price').fill('4.25');
  await line(2).getByRole('button', { name: 'Remove' }).click();
  await page.locator('.row.removed').waitFor();
  await save(page);

  const saved = await lines();
  assert.deepEqual(saved, [{ ...first, quantity: 9 }, third, { id: saved[2]?.id, book_id: 7, quantity: 1 }]);
  assert.deepEqual(page.problems, []);
});

test('a book is edited with its genres and its cover', async () => {
  const cover = paintCovers().at(-1);
  assert.notDeepEqual(Buffer.from((await model.Book.readFile(5, 'cover')).bytes), cover);
  const page = await adminPage();
  await page.goto(`${origin}/book/id/5/update`);
  const genres = page.getByRole('group', { name: 'Genres' });
  for (const box of await genres.getByRole('checkbox').all()) await box.uncheck();
  await genres.getByLabel('Travel').check();
  await genres.getByLabel('Or add a new one').fill('Almanacs');
  await page.locator('input[type=file]').setInputFiles({ name: 'cover.png', mimeType: 'image/png', buffer: cover });
  await save(page);

  await page.goto(`${origin}/book/id/5/view`);
  assert.deepEqual(await page.locator('.related tbody td:first-child').allInnerTexts(), ['Travel', 'Almanacs']);
  const image = page.getByRole('img', { name: 'Cover' });
  assert.equal(await image.evaluate((element) => element.decode().then(() => element.naturalWidth)), 200);
  assert.deepEqual(await (await page.request.get(origin + (await image.getAttribute('src')))).body(), cover);
  assert.deepEqual(page.problems, []);
});

test('someone whose session has ended signs in again and loses nothing that they typed', async () => {
  const page = await adminPage();
  await page.goto(`${origin}/book/id/3/update`);
  await textbox(page, 'Title').fill('Typed Before the Session Ended');
  const cookies = await page.context().cookies();
  await page.context().clearCookies();
  await button(page, 'Save').click();
  const [tab] = await Promise.all([page.context().waitForEvent('page'), link(page, 'Sign in in a new tab').click()]);
  await heading(tab, 'Sign in');
  await page.context().addCookies(cookies);
  await page.reload();
  await page.locator('.flash.success').waitFor();
  assert.equal((await model.Book.get(3)).label, 'Typed Before the Session Ended');
});
