import assert from 'node:assert/strict';
import { test } from 'node:test';
import { controller, createApp } from 'viewstack';
import { testClient } from 'viewstack/testing';

test("a form that has been read can still be read through Hono's request, parsed or as it was sent", async () => {
  const root = controller({
    async index(c) {
      const own = await c.formData();
      const [again, parsed, text] = [await c.req.formData(), await c.req.parseBody(), await c.req.text()];
      return Response.json([await own.get('note').text(), again.get('title'), parsed.title, text.includes('low tide')]);
    },
  });
  const body = new FormData();
  body.set('title', 'Tides');
  body.set('note', new File(['low tide'], 'note.txt'));
  const response = await testClient(await createApp({ root })).fetch('/', { method: 'POST', body });
  assert.deepEqual(await response.json(), ['low tide', 'Tides', 'Tides', true]);
});
