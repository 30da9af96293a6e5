// Writes the pictures of the manual: from the example app, and from each guide's own code.
// Given some names, such as `branding`, it writes only those.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Hono } from 'hono';
import { type Listening, listen } from 'viewstack';
import { launchChromium } from './chromium.ts';
import { examplePictures } from './manual/example-pictures.ts';
import { install } from './manual/follow.ts';
import { guidePictures } from './manual/guide-pictures.ts';
import type { Studio } from './manual/picture.ts';

const pictures = { ...examplePictures, ...guidePictures };
const names = process.argv.slice(2);
const unknown = names.find((name) => !Object.hasOwn(pictures, name));
if (unknown) throw new Error(`There is no picture "${unknown}". There are: ${Object.keys(pictures).join(', ')}.`);

process.env.LOG_LEVEL = 'warn';
const folder = mkdtempSync(join(tmpdir(), 'viewstack-'));
install(folder);
const browser = await launchChromium();
const servers: Listening[] = [];
const closeServers = (): Promise<unknown> => Promise.all(servers.splice(0).map((server) => server.close()));

const studio: Studio = {
  folder,
  browser,
  async open(app: Hono, path, { width = 1040, height = 480, colorScheme = 'light', cookie = '' } = {}) {
    const server = await listen(app, { port: 0, quiet: true });
    servers.push(server);
    const page = await browser.newPage({ viewport: { width, height }, colorScheme, locale: 'en' });
    await page.setExtraHTTPHeaders({ cookie });
    const url = server.url + path;
    const response = await page.goto(url);
    if (!response?.ok()) throw new Error(`${url} answered ${response?.status()}.`);
    if (page.url() !== url) throw new Error(`${url} led to ${page.url()}.`);
    return page;
  },
};

try {
  for (const [name, stage] of Object.entries(pictures)) {
    if (names.length > 0 && !names.includes(name)) continue;
    const page = await stage(studio);
    // The pictures ship in the package, and WebP takes about a third of PNG's room.
    const session = await page.context().newCDPSession(page);
    const { data } = await session.send('Page.captureScreenshot', { format: 'webp', quality: 85 });
    writeFileSync(join(import.meta.dirname, `../docs/images/${name}.webp`), data, 'base64');
    await Promise.all(browser.contexts().map((context) => context.close()));
    await closeServers();
    console.log(`docs/images/${name}.webp`);
  }
} finally {
  await browser.close();
  await closeServers();
  rmSync(folder, { recursive: true, force: true });
}
