import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, existsSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { MikroORM } from '@mikro-orm/postgresql';
import { auth } from 'viewstack/auth';
import { testClient } from 'viewstack/testing';
import { codeIn } from '../../scripts/manual/code-blocks.ts';
import { folderWith } from '../support/app.ts';
import { createDatabase, dialect } from '../support/database.ts';
import { Line, Order, PASSWORD } from './entities.ts';
import { freePort, until } from './waiting.ts';

const EDITORS = 6;
const ORDERS = 40;
const WRITES_PER_PHASE = 60;

function ready(port) {
  const ask = () =>
    fetch(`http://127.0.0.1:${port}/_viewstack/ready`).then(
      ({ ok }) => ok,
      () => false,
    );
  return until(`port ${port}`, ask);
}

/** nginx with the configuration that the deployment guide gives, on other ports. */
function startNginx(ports) {
  const program = [...process.env.PATH.split(delimiter), '/usr/sbin']
    .map((folder) => join(folder, 'nginx'))
    .find(existsSync);
  assert.ok(program, 'This test needs nginx. On Debian: apt-get install nginx-light');
  const site = codeIn('guides/deploy.md', 'nginx')[0].replace(/(?<=127\.0\.0\.1:)\d+/g, (port) => ports[port]);
  const folder = folderWith({});
  chmodSync(folder, 0o755);
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi']
    .map((kind) => `${kind}_temp_path ${kind};`)
    .join(' ');
  writeFileSync(
    join(folder, 'nginx.conf'),
    `daemon off; pid nginx.pid; events {} http { access_log off; ${temporary}\n${site} }`,
  );
  return spawn(program, ['-p', folder, '-c', 'nginx.conf', '-e', 'error.log'], { stdio: 'inherit' });
}

test('no acknowledged write is lost, no order is half written, and nobody is signed out', async (t) => {
  assert.equal(dialect, 'postgres');
  const { location } = await createDatabase();
  const orm = await MikroORM.init({ clientUrl: location, entities: [Order, Line] });
  const children = [];
  let editing = true;
  t.after(async () => {
    editing = false;
    const running = children.filter((child) => child.exitCode === null && child.signalCode === null);
    await Promise.all(running.map((child) => child.kill() && once(child, 'exit')));
    await orm.close(true);
  });
  await orm.schema.create();
  await orm.em.execute(`insert into "order" (edits) select 'start' from generate_series(1, ${ORDERS})`);

  const ports = { 3001: await freePort(), 3002: await freePort(), 8080: await freePort() };
  const failures = [];
  const start = async (port) => {
    const env = {
      ...process.env,
      NODE_ENV: 'production',
      VIEWSTACK_SECRET: 's'.repeat(32),
      DATABASE_URL: `${location}`,
      PGAPPNAME: 'cluster-app',
      PORT: port,
    };
    const child = spawn(process.execPath, ['-C', 'viewstack-source', join(import.meta.dirname, 'app.ts')], {
      env,
      stdio: ['ignore', 'ignore', 'inherit'],
    });
    children.push(
      child.on('exit', (code) => editing && code !== null && failures.push(`a process exited with ${code}`)),
    );
    await ready(port);
    return child;
  };
  const [first] = await Promise.all([start(ports[3001]), start(ports[3002])]);
  children.push(startNginx(ports));
  await ready(ports[8080]);

  const accounts = await auth({ orm });
  const proxy = { fetch: (request) => fetch(request, { redirect: 'manual' }) };
  const clients = [];
  for (let number = 0; number < EDITORS; number++) {
    await accounts.createUser({ name: `editor${number}`, password: PASSWORD });
    const client = testClient(proxy, { origin: `http://127.0.0.1:${ports[8080]}` });
    await (await client.get('/order')).submit('Sign in', { 'User name': `editor${number}`, Password: PASSWORD });
    clients.push(client);
  }

  const acknowledged = [];
  const statuses = new Map();
  const note = (page) => {
    statuses.set(page.status, (statuses.get(page.status) ?? 0) + 1);
    if (page.uri.startsWith('/sign_in')) failures.push('someone was signed out');
    return page.status === 200 && !page.uri.startsWith('/sign_in');
  };
  // Each edit adds its mark to the order, and two lines with that mark.
  const edit = async (client, id, mark) => {
    const page = await client.get(`/order/id/${id}/update`);
    if (!note(page)) return sleep(20);
    const form = page.form();
    const blankRows = page
      .texts('.row > legend')
      .slice(-2)
      .map((row) => [row, { Edit: mark }]);
    const answer = await form
      .fill({ Edits: `${form.value('Edits')} ${mark}`, ...Object.fromEntries(blankRows) })
      .submit('Save');
    note(answer);
    // It was redirected, so the write was acknowledged, whatever then became of the list.
    if (answer.uri === '/order') acknowledged.push({ id, mark });
  };
  const editors = clients.map(async (client, number) => {
    for (let turn = 0; editing; turn++) {
      await edit(client, 1 + ((turn * 7 + (number % 3)) % ORDERS), `e${number}t${turn}`).catch((error) => {
        // An answer that breaks off is no acknowledgement.
        if (!(error instanceof TypeError)) failures.push(error.message);
      });
    }
  });
  const moreWrites = (when) => {
    const goal = acknowledged.length + WRITES_PER_PHASE;
    return until(`writes ${when}`, () => failures.length > 0 || acknowledged.length >= goal);
  };

  await moreWrites('on two processes');
  first.kill('SIGKILL');
  await moreWrites('on the process that is left');
  await start(ports[3001]);
  await moreWrites('after the restart');
  let cut = 0;
  for (let round = 0; round < 5; round++) {
    const own = "datname = current_database() and application_name = 'cluster-app'";
    cut += (await orm.em.execute(`select pg_terminate_backend(pid) from pg_stat_activity where ${own}`)).length;
    await sleep(200);
  }
  await moreWrites('after the connections were cut');
  editing = false;
  await Promise.all(editors);
  t.diagnostic(`${acknowledged.length} writes, ${cut} connections cut, statuses ${JSON.stringify([...statuses])}`);

  assert.deepEqual([...new Set(failures)], []);
  assert.ok(cut > 0);
  assert.deepEqual(
    [...statuses.keys()].filter((status) => ![200, 409, 502, 503].includes(status)),
    [],
  );
  const orders = await orm.em.fork().findAll(Order, { populate: ['lines'] });
  const marks = new Map(orders.map(({ id, edits }) => [id, edits.split(' ').slice(1)]));
  assert.deepEqual(
    acknowledged.filter(({ id, mark }) => !marks.get(id).includes(mark)),
    [],
  );
  for (const { id, lines } of orders) {
    assert.deepEqual(
      lines.map(({ edit }) => edit).sort(),
      marks
        .get(id)
        .flatMap((mark) => [mark, mark])
        .sort(),
      `order ${id}`,
    );
  }
  for (const client of clients) assert.equal((await client.get('/order')).heading, 'Orders');
});
