import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { listen, slot } from 'viewstack';
import { z } from 'zod';
import { site } from '../support/app.ts';

const copies = slot('copies', z.int().default(1), { in: 'parameter' });
const { app, client } = await site({
  order: (c) => Response.json(copies.get(c)),
  raw: async (c) => Response.json([copies.get(c), await c.req.text()]),
  async upload(c) {
    const before = copies.get(c);
    const { size } = (await c.formData()).get('file');
    return Response.json([before, copies.get(c), size]);
  },
});
const server = await listen(app, { port: 0, host: '127.0.0.1', quiet: true });
after(() => server.close());

const ways = {
  'in process': (uri, body) => client.fetch(uri, { method: 'POST', body }),
  'over a socket': (uri, body) => fetch(server.url + uri, { method: 'POST', body, headers: { origin: server.url } }),
};

for (const [way, send] of Object.entries(ways)) {
  test(`a parameter slot reads a POST, and leaves its body to the handler: ${way}`, async () => {
    const post = async (uri, body) => (await send(uri, body)).json();
    assert.equal(await post('/order', new URLSearchParams('copies=3')), 3);
    assert.equal(await post('/order?copies=2', new URLSearchParams('copies=3')), 2);
    assert.equal((await send('/order', new URLSearchParams('copies=many'))).status, 400);
    assert.deepEqual(await post('/raw', new URLSearchParams('copies=3&a=b')), [3, 'copies=3&a=b']);
    for (const [size, before] of [
      [10, 4],
      [300_000, 1],
    ]) {
      const form = new FormData();
      form.set('copies', '4');
      form.set('file', new File([Buffer.alloc(size)], 'blank.bin'));
      assert.deepEqual(await post('/upload', form), [before, 4, size]);
    }
  });
}
