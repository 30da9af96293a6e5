// Writes the pictures of the README and the gallery's guide, from the example app on a database of its own.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pino } from 'pino';
import type { Page } from 'playwright';
import { controller, createApp, listen } from 'viewstack';
import { testClient } from 'viewstack/testing';
import { createBookshop } from '../example-app/app.ts';
import { launchChromium } from './chromium.ts';

const LIST = '/book?is.format=paperback';
const SKINS = ['shop', 'paper', 'bootstrap'];
const SIZE = { width: 1280, height: 846 };

const folder = mkdtempSync(join(tmpdir(), 'viewstack-'));
const settings = { db: join(folder, 'bookshop.sqlite'), origin: 'http://127.0.0.1', environment: 'development' };
// The demo accounts, without the development toolbar.
const { app, orm } = await createBookshop(settings, { environment: 'test', logger: pino({ level: 'warn' }) });
const admin = await testClient(app).signInAs('demo-admin');
const shop = await listen(app, { port: 0, quiet: true });
const tools = await listen(await createApp({ root: controller(), environment: 'development' }), {
  port: 0,
  quiet: true,
});
const browser = await launchChromium();

async function open(url: string, colorScheme: 'light' | 'dark', skin = 'shop'): Promise<Page> {
  const page = await browser.newPage({ viewport: SIZE, colorScheme, locale: 'en' });
  await page.setExtraHTTPHeaders({ cookie: `${admin.cookies.header('/')}; viewstack_skin=${skin}` });
  const response = await page.goto(url);
  if (!response?.ok()) throw new Error(`${url} answered ${response?.status()}.`);
  if (page.url() !== url) throw new Error(`${url} led to ${page.url()}.`);
  return page;
}

async function save(page: Page, file: string): Promise<void> {
  await page.screenshot({ path: join(import.meta.dirname, '../docs/images', file) });
  console.log(`docs/images/${file}`);
}

/** The same list in each skin, one overlapping the next. */
async function threeSkins(): Promise<Page> {
  const images: string[] = [];
  for (const [at, skin] of SKINS.entries()) {
    const png = await (await open(shop.url + LIST, 'light', skin)).screenshot();
    const style = `position: absolute; left: ${16 + at * 194}px; top: ${16 + at * 250}px; width: 860px;
      border-radius: 8px; box-shadow: 0 0 0 1px #0002, 0 2px 12px #0004`;
    images.push(`<img style="${style}" src="data:image/png;base64,${png.toString('base64')}">`);
  }
  const page = await browser.newPage({ viewport: { width: 1280, height: 1100 } });
  await page.setContent(`<body style="background: #e9eaee">${images.join('')}`);
  return page;
}

try {
  await save(await open(`${shop.url}/order/id/3/update`, 'dark'), 'form-dark.png');
  await save(await open(`${shop.url}/dashboard`, 'light'), 'dashboard.png');
  await save(await threeSkins(), 'three-skins.png');
  const gallery = await browser.newPage({ viewport: SIZE });
  await gallery.goto(`${tools.url}/_viewstack/gallery/of/conflicting-form`);
  await gallery.frameLocator('iframe').locator('html[data-staged]').waitFor();
  await save(gallery, 'gallery.png');
} finally {
  await browser.close();
  await Promise.all([shop.close(), tools.close()]);
  await orm.close();
  rmSync(folder, { recursive: true, force: true });
}
