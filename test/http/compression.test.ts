import assert from 'node:assert/strict';
import { once } from 'node:events';
import { request } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { after, test } from 'node:test';
import { brotliDecompressSync, createGunzip, gunzipSync } from 'node:zlib';
import { crud, listen } from 'viewstack';
import { gadgets, site } from '../support/app.ts';

const LONG = 'All work and no play. '.repeat(200);
const text = (body, headers = {}) => new Response(body, { headers: { 'Content-Type': 'text/plain', ...headers } });
const feed = {};
const stream = (type) => () => {
  feed.cancelled = Promise.withResolvers();
  const start = (controller) => {
    feed.controller = controller;
    controller.enqueue(Buffer.from('first'));
  };
  return text(new ReadableStream({ start, cancel: feed.cancelled.resolve }), { 'Content-Type': type });
};
const { app } = await site({
  gadget: crud(gadgets(50).Gadget),
  short: () => text('short'),
  huge: () => text(LONG.repeat(200), { 'Content-Length': String(LONG.length * 200) }),
  secret: () => text(LONG, { 'Cache-Control': 'no-store' }),
  exact: () => text(LONG, { ETag: '"one"' }),
  picture: () => text(LONG, { 'Content-Type': 'image/png' }),
  cookies(c) {
    c.setCookie('one', '1');
    c.setCookie('two', '2');
    return text(LONG);
  },
  rows: stream('text/csv'),
  events: stream('text/event-stream'),
});
const server = await listen(app, { port: 0, host: '127.0.0.1', quiet: true });
after(() => server.close());

async function open(path, headers = { 'accept-encoding': 'gzip' }, method = 'GET', { url } = server) {
  const [answer] = await once(request(url + path, { headers, method, agent: false }).end(), 'response');
  return answer;
}

test('a list goes out compressed, in the best encoding that the browser takes', async () => {
  const plain = await open('/gadget', {});
  const page = await buffer(plain);
  assert.equal(plain.headers.vary, 'Turbo-Frame, Accept-Encoding');
  for (const [accepted, encoding, unpack] of [
    ['gzip, deflate, br, zstd', 'br', brotliDecompressSync],
    ['GZIP;q=0.5, br; q=0', 'gzip', gunzipSync],
  ]) {
    const answer = await open('/gadget', { 'accept-encoding': accepted, 'sec-fetch-site': 'same-origin' });
    const body = await buffer(answer);
    assert.equal(answer.headers['content-encoding'], encoding);
    assert.equal(answer.headers.vary, plain.headers.vary);
    assert.equal(Number(answer.headers['content-length']), body.length);
    assert.ok(body.length < 8000 && page.length > 16_000, `${body.length} of ${page.length}`);
    assert.deepEqual(unpack(body), page);
  }
});

test('a long answer and one with cookies arrive whole, and an asset is compressed only once', async () => {
  assert.equal(String(gunzipSync(await buffer(await open('/huge')))), LONG.repeat(200));
  assert.equal((await open('/cookies')).resume().headers['set-cookie'].length, 2);
  const [, sheet] = /href="([^"]+\.css)"/.exec(await (await app.request('/gadget')).text());
  assert.equal(String(gunzipSync(await buffer(await open(sheet)))), await (await app.request(sheet)).text());
});

test('what must not be compressed, or gains nothing, is left as it is', async () => {
  const answers = [
    ...['/short', '/secret', '/exact', '/picture'].map((path) => open(path)),
    ...['cross-site', 'same-site'].map((from) =>
      open('/gadget', { 'accept-encoding': 'gzip', 'sec-fetch-site': from }),
    ),
    open('/gadget', { 'accept-encoding': 'identity' }),
    open('/gadget', undefined, 'HEAD'),
  ];
  for (const answer of await Promise.all(answers)) {
    assert.deepEqual([answer.resume().statusCode, answer.headers['content-encoding']], [200, undefined]);
  }
  const inProcess = await app.request('/gadget', { headers: { 'accept-encoding': 'gzip' } });
  assert.match(await inProcess.text(), /Gadget 50/);
  const off = await listen(app, { port: 0, host: '127.0.0.1', quiet: true, compress: false });
  assert.match(String(await buffer(await open('/gadget', undefined, 'GET', off))), /Gadget 50/);
  await off.close();
});

test('a stream goes out piece by piece, and ends when the visitor leaves', async () => {
  for (const path of ['/rows', '/events']) {
    const answer = await open(path);
    assert.equal(answer.headers['content-encoding'], path === '/rows' ? 'gzip' : undefined);
    const pieces = path === '/rows' ? answer.pipe(createGunzip()) : answer;
    assert.equal(String(await once(pieces, 'data')), 'first');
    feed.controller.enqueue(Buffer.from('second'));
    assert.equal(String(await once(pieces, 'data')), 'second');
    answer.destroy();
    await feed.cancelled.promise;
  }
});

test('a stream that fails does not arrive as a whole file', async (t) => {
  t.mock.method(console, 'error', () => {});
  const answer = await open('/rows');
  feed.controller.error(new Error('The database has gone.'));
  const whole = buffer(answer).then(gunzipSync);
  await assert.rejects(whole);
});
