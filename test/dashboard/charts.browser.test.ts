import assert from 'node:assert/strict';
import { test } from 'node:test';
import { BarChart, Dashboard, Figure, LineChart, Screen, ShareChart } from 'viewstack';
import { site } from '../support/app.ts';
import { openPage, serveApp } from '../support/browser.ts';

const days = Array.from({ length: 30 }, (_, at) => ({ label: `Day ${at + 1}`, value: at * 1000, uri: `/day?n=${at}` }));
const long = [{ label: 'Unbroken'.repeat(30), value: '123456789012345678901234.56' }, ...days.slice(1, 3)];
const tiles = () => [
  [new Figure({ title: 'Huge', data: long[0] }), new Figure({ title: 'Small', data: { value: 1 } })],
  [new LineChart({ title: 'Line', data: days }), new BarChart({ data: long }), new ShareChart({ data: long })],
];
const { app } = await site(
  {
    board: (c) => c.pushViewport(Dashboard, { title: 'Board', tiles }),
    day: (c) => c.pushViewport(Screen, { title: 'One day' }),
  },
  { languages: ['en', 'ar'] },
);
const origin = await serveApp(app);

for (const locale of ['en', 'ar']) {
  test(`${locale}: on a phone, a plot keeps its text whole and shows values on hover and focus`, async () => {
    const page = await openPage({ viewport: { width: 340, height: 900 }, locale });
    await page.goto(`${origin}/board`);
    const points = page.locator('.chart-plot [data-chart-point]');
    const readout = () => page.locator('.chart-plot .chart-readout:visible text').allTextContents();
    const texts = () =>
      page
        .locator('.chart-plot text:visible')
        .evaluateAll((all) => all.map((each) => each.getBoundingClientRect().toJSON()));
    assert.deepEqual(await readout(), []);
    await points.first().focus();
    await page.keyboard.press('Tab');
    assert.equal((await readout())[1], 'Day 2');
    await points.last().hover();
    assert.deepEqual((await readout()).slice(1), ['Day 30']);
    for (const { left, right, height } of await texts()) assert.ok(left >= 0 && right <= 340 && height >= 12);
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 340);
    await page.keyboard.press('Enter');
    await page.waitForURL(`${origin}/day?n=1`);
    assert.deepEqual(page.problems, []);
    await page.context().close();
  });
}
