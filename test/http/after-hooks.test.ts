import assert from 'node:assert/strict';
import { test } from 'node:test';
import { crud } from 'viewstack';
import { gadgets, site } from '../support/app.ts';

test('an after hook that throws stops no other, and does not make a save look failed', async () => {
  const { Gadget, items } = gadgets(1);
  let [isBroken, calls] = [false, 0];
  const counting = { name: 'counting', after: () => void calls++ };
  const broken = {
    name: 'broken',
    after: (c) => assert.ok(!isBroken || c.req.method === 'GET', 'A fault in the hook.'),
  };
  const { client, logged } = await site({ gadget: crud(Gadget) }, { plugins: [counting, broken] });
  const form = await client.get('/gadget/id/1/update');
  [isBroken, calls] = [true, 0];
  assert.deepEqual([(await form.submit('Save', { Name: '' })).status, calls], [500, 1]);
  const saved = await form.submit('Save', { Name: 'Kept' });
  assert.deepEqual([saved.status, saved.flashes, items[0].name], [200, ['Gadget saved.'], 'Kept']);
  assert.match(JSON.stringify(logged.at(-1)), /A fault in the hook.*after hook failed/);
});
