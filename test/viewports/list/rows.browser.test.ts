import assert from 'node:assert/strict';
import { test } from 'node:test';
import { crud } from 'viewstack';
import { gadgets, site } from '../../support/app.ts';
import { openPage, serveApp } from '../../support/browser.ts';

const { Gadget, items } = gadgets(4, { fields: { size: { onCreate: () => 99 } } });
const memberActions = { print: { label: 'Print', uri: '/print' } };
const list = { fields: ['name'], editable: ['name'], reorder: 'size', memberActions, actionOrder: ['print'] };
const tabs = { all: {}, widgets: { where: { name: 'Widget' } } };
const { app } = await site({
  gadget: crud(Gadget, { list: { ...list, tabs } }),
  cards: crud(Gadget, { list: { ...list, layout: 'cards' } }),
});
const origin = await serveApp(app);

async function open(path, options) {
  for (const item of items) Object.assign(item, { name: `Gadget ${item.id}`, size: item.id });
  const page = await openPage(options);
  await page.goto(origin + path);
  return page;
}
const named = (page, label) => page.locator(`[aria-label="${label}"]`);
const hasFocus = (page, label) => page.waitForFunction((own) => document.activeElement.ariaLabel === own, label);
const order = () => items.toSorted((a, b) => a.size - b.size).map(({ id }) => id);
const centre = async (locator) => {
  const { x, y, width, height } = await locator.boundingBox();
  return { x: x + width / 2, y: y + height / 2 };
};

test('a cell is edited over itself: Escape cancels, an error shows there, Enter saves, and the focus returns', async () => {
  const page = await open('/gadget');
  await page.evaluate(() => Object.assign(window, { samePage: true }));
  const [link, editor] = [named(page, 'Edit Name: Gadget 2'), page.locator('dialog[data-cell]')];
  await link.press('Enter');
  await editor.waitFor();
  const [cell, box] = [await link.boundingBox(), await editor.boundingBox()];
  assert.ok(Math.abs(cell.x - box.x) < 2 && Math.abs(cell.y - box.y) < 2);
  await page.keyboard.type('Dropped');
  await page.keyboard.press('Escape');
  await hasFocus(page, 'Edit Name: Gadget 2');

  await page.keyboard.press('Enter');
  await editor.waitFor();
  await page.keyboard.press('Backspace');
  await page.keyboard.press('Enter');
  await editor.locator('[aria-invalid]:focus').waitFor();
  assert.equal(items[1].name, 'Gadget 2');
  await page.keyboard.type('Widget');
  await page.keyboard.press('Enter');
  await hasFocus(page, 'Edit Name: Widget');
  assert.match(await page.getByRole('link', { name: /^Widgets/ }).innerText(), /1$/);
  assert.equal(await page.locator('.flash').innerText(), 'Gadget saved.');
  assert.deepEqual([items[1].name, await page.evaluate(() => window.samePage), page.problems], ['Widget', true, []]);
});

test('rows move by the arrow keys, and by the mouse unless Escape is pressed', async () => {
  const page = await open('/gadget');
  await named(page, 'Move down: Gadget 1').press('ArrowDown');
  await page.keyboard.press('ArrowDown');
  await page.getByText('“Gadget 1” is now after “Gadget 3”.').waitFor();
  await hasFocus(page, 'Move down: Gadget 1');
  assert.deepEqual(order(), [2, 3, 1, 4]);
  for (const cancels of [true, false]) {
    const [from, to] = [
      await centre(page.locator('[data-grip]').last()),
      await centre(page.locator('tbody tr').first()),
    ];
    await page.mouse.move(from.x, from.y);
    await page.mouse.down();
    await page.mouse.move(to.x, to.y);
    if (cancels) await page.keyboard.press('Escape');
    await page.mouse.up();
  }
  await page.getByText('“Gadget 4” is now before “Gadget 2”.').waitFor();
  assert.deepEqual([order(), page.problems], [[4, 2, 3, 1], []]);
});

test('cards are dragged by touch, and ticked all at once', async () => {
  const page = await open('/cards', { hasTouch: true, viewport: { width: 390, height: 900 } });
  const [from, to] = [
    await centre(page.locator('[data-grip]').first()),
    await centre(page.locator('.record-card').nth(2)),
  ];
  const device = await page.context().newCDPSession(page);
  for (const [type, ...touchPoints] of [['touchStart', from], ['touchMove', to], ['touchEnd']])
    await device.send('Input.dispatchTouchEvent', { type, touchPoints });
  await page.getByText('“Gadget 1” is now after “Gadget 3”.').waitFor();
  await page.locator('[data-select-all]').check();
  assert.deepEqual([order(), await page.locator('[name=key]:checked').count()], [[2, 3, 1, 4], 4]);
});

test("a dialog from a row's menu gives the focus back to the menu's button", async () => {
  const page = await open('/gadget');
  await named(page, 'More actions: Gadget 4').press('Enter');
  await page.keyboard.press('Tab');
  await page.keyboard.press('Enter');
  await page.locator('dialog[open] form').waitFor();
  await page.keyboard.press('Escape');
  await hasFocus(page, 'More actions: Gadget 4');
});

test('without JavaScript, the buttons move a row and the menu opens beside its button', async () => {
  const page = await open('/gadget', { javaScriptEnabled: false });
  await named(page, 'Move up: Gadget 3').click();
  await page.getByText('“Gadget 3” is now before “Gadget 2”.').waitFor();
  const toggle = named(page, 'More actions: Gadget 4');
  await toggle.click();
  const [button, menu] = [await toggle.boundingBox(), await page.locator(':popover-open').boundingBox()];
  assert.ok(Math.abs(menu.y - button.y - button.height) < 2);
  await page.locator(':popover-open a').click();
  await page.waitForURL(/\/gadget\/id\/4\/delete/);
});
