import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { get } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { after } from 'node:test';
import Database from 'better-sqlite3';
import { testClient } from 'viewstack/testing';
import '../support/compile-cache.ts';

const BIN = join(import.meta.dirname, '../../bin/viewstack.js');
const children = [];
const base = realpathSync(mkdtempSync(join(tmpdir(), 'viewstack-cli-')));
after(() => {
  for (const child of children) child.kill('SIGKILL');
  rmSync(base, { recursive: true, force: true });
});

/** A new folder with `record_shop.sqlite` in it. */
export function shopFolder(sql) {
  const folder = mkdtempSync(join(base, 'shop-'));
  new Database(join(folder, 'record_shop.sqlite')).exec(sql).close();
  return folder;
}

function launch(cwd, args, input = '') {
  const env = { ...process.env, NODE_ENV: 'production', VIEWSTACK_SECRET: '', HOST: '192.0.2.1' };
  const child = spawn(process.execPath, ['-C', 'viewstack-source', BIN, ...args], { cwd, env });
  children.push(child);
  child.stdin.end(input);
  const running = { child, output: '', closed: once(child, 'close') };
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (running.output += chunk));
  return running;
}

export async function viewstack(cwd, args, input = '') {
  const running = launch(cwd, args, input);
  const [code] = await running.closed;
  return { code, output: running.output };
}

export const serve = (cwd, ...args) => serveDatabase(cwd, 'record_shop.sqlite', ...args);

/** Serves a database of the folder. `stop` ends it as Ctrl+C does, and gives all that it printed. */
export async function serveDatabase(cwd, ...args) {
  const running = launch(cwd, ['serve', ...args, '--port', '0']);
  const port = await new Promise((ready, failed) => {
    running.child.stdout.on('data', () => {
      const found = /Listening on http:\S+:(\d+)\n/.exec(running.output);
      if (found) ready(found[1]);
    });
    running.closed.then(() => failed(new Error(running.output)));
  });
  const origin = `http://127.0.0.1:${port}`;
  return {
    visitor: testClient({ fetch: (request) => fetch(request, { redirect: 'manual' }) }, { origin }),
    async statusForHost(host) {
      const [response] = await once(get(origin, { headers: { host }, agent: false }), 'response');
      return response.resume().statusCode;
    },
    async stop() {
      running.child.kill('SIGINT');
      const [code] = await running.closed;
      return { code, output: running.output };
    },
  };
}
