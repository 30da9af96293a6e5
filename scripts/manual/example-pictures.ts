import { join } from 'node:path';
import type { Hono } from 'hono';
import type { Page } from 'playwright';
import { controller, createApp } from 'viewstack';
import { testClient } from 'viewstack/testing';
import { createBookshop } from '../../example-app/app.ts';
import type { Pictures, Studio, View } from './picture.ts';

const SIZE = { width: 1280, height: 846 };
const SKINS = ['bootstrap', 'paper', 'shop'];

async function startShop(folder: string): Promise<{ app: Hono; session: string }> {
  const settings = { db: join(folder, 'bookshop.sqlite'), origin: 'http://127.0.0.1', environment: 'development' };
  // The demo accounts, without the development toolbar.
  const { app } = await createBookshop(settings, { environment: 'test' });
  const admin = await testClient(app).signInAs('demo-admin');
  return { app, session: admin.cookies.header('/') };
}

let shop: ReturnType<typeof startShop> | undefined;

async function openShop(studio: Studio, path: string, view: View = {}, skin = 'shop'): Promise<Page> {
  shop ??= startShop(studio.folder);
  const { app, session } = await shop;
  return studio.open(app, path, { ...SIZE, ...view, cookie: `${session}; viewstack_skin=${skin}` });
}

/** The same list in each skin, one overlapping the next. */
async function threeSkins(studio: Studio): Promise<Page> {
  const images: string[] = [];
  for (const [at, skin] of SKINS.entries()) {
    const page = await openShop(studio, '/book', { width: 1420, height: 720 }, skin);
    const png = await page.screenshot();
    const style = `position: absolute; left: ${14 + at * 206}px; top: ${14 + at * 160}px; width: 760px;
      border-radius: 8px; box-shadow: 0 0 0 1px #0002, 0 2px 12px #0004`;
    images.push(`<img style="${style}" src="data:image/png;base64,${png.toString('base64')}">`);
  }
  const page = await studio.browser.newPage({ viewport: { width: 1200, height: 735 } });
  await page.setContent(`<body style="background: #e9eaee">${images.join('')}`);
  return page;
}

export const examplePictures: Pictures = {
  'three-skins': threeSkins,
  dashboard: (studio) => openShop(studio, '/dashboard'),
  'form-dark': (studio) => openShop(studio, '/order/id/3/update', { colorScheme: 'dark' }),
  async gallery({ open }) {
    const tools = await createApp({ root: controller(), environment: 'development' });
    const page = await open(tools, '/_viewstack/gallery/of/conflicting-form', SIZE);
    await page.frameLocator('iframe').locator('html[data-staged]').waitFor();
    return page;
  },
};
