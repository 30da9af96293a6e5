import assert from 'node:assert/strict';
import { test } from 'node:test';
import { pino } from 'pino';
import { createBookshop } from '../../example-app/app.ts';

test('no option of the example app, or of the screens that its plug-ins add, is idle', async () => {
  const logged = [];
  const logger = pino({ level: 'warn' }, { write: (line) => logged.push(JSON.parse(line).msg) });
  const settings = { db: ':memory:', origin: 'http://localhost', environment: 'test' };
  const { orm } = await createBookshop(settings, { logger });
  await orm.close();
  assert.deepEqual(logged, []);
});
