import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { run, start } from './machine.ts';

const MAX_MEGABYTES = 80;
const ON_DEMAND = ['chardet', 'csv-parse', 'diff', 'jsonc-parser', 'markdown-it', 'saxes', 'yauzl', 'yazl'];

const RECORDER = `import { appendFileSync } from 'node:fs';
import { registerHooks } from 'node:module';
registerHooks({ load: (url, context, next) => (appendFileSync('loaded.txt', url + '\\n'), next(url, context)) });
`;

/** Checks the space that the package and its dependencies take on disk, apart from the project's own Node. */
export async function assertSmall(t, project) {
  const kilobytes = async (path) => Number.parseInt(await run(project, 'du', '-sk', path), 10);
  const megabytes = ((await kilobytes('node_modules')) - (await kilobytes('node_modules/node'))) / 1024;
  t.diagnostic(`Installed: ${megabytes.toFixed(1)} MB`);
  assert.ok(megabytes < MAX_MEGABYTES, `The install takes ${megabytes.toFixed(1)} MB.`);
}

/** Starts an app with these arguments to Node, checks what its first list loads, and gives its URL. */
export async function assertStartsLight(t, project, ...args) {
  writeFileSync(join(project, 'recorder.mjs'), RECORDER);
  const url = await start(t, project, 'node_modules/.bin/node', '--import', './recorder.mjs', ...args);
  async function loadedAfter(path) {
    const response = await fetch(url + path);
    assert.equal(response.status, 200, path);
    await response.arrayBuffer();
    const loaded = readFileSync(join(project, 'loaded.txt'), 'utf8');
    return ON_DEMAND.filter((name) => loaded.includes(`/node_modules/${name}/`));
  }
  const [, list] = /class="site-navigation".*?href="([^"]+)"/s.exec(await (await fetch(url)).text());
  assert.deepEqual(await loadedAfter(list), []);
  assert.deepEqual(await loadedAfter(`${list}/export.xlsx`), ['yazl']);
  return url;
}
