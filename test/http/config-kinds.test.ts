import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { loadConfig } from 'viewstack';
import { z } from 'zod';
import { folderWith } from '../support/app.ts';

class Mail {
  host = 'localhost';
  port = 25;
  get address() {
    return `${this.host}:${this.port}`;
  }
}

class Config {
  debug = false;
  secret;
  sizes = [1];
  home = new URL('https://shop.example');
  limits = { rows: 10, files: 2 };
  mail = new Mail();
}

const fileWith = (settings) => join(folderWith({ 'config.json': JSON.stringify(settings) }), 'config.json');

test("a class's fields are the settings, and their defaults give their types", () => {
  const env = {
    APP_DEBUG: 'yes',
    APP_SECRET: '007',
    APP_SIZES: '2,3',
    APP_MAIL_PORT: '587',
    APP_HOME: 'https://a.example',
  };
  const config = loadConfig(Config, { env, file: fileWith({ limits: { rows: 5 }, mail: { host: 'post', port: 1 } }) });
  assert.ok(config instanceof Config && Object.isFrozen(config) && Object.isFrozen(config.limits));
  assert.deepEqual(
    [config.debug, config.secret, config.sizes, config.home.host, config.limits, config.mail.address],
    [true, '007', [2, 3], 'a.example', { rows: 5, files: 2 }, 'post:587'],
  );
  assert.equal(loadConfig(Config, { env: {} }).mail.address, 'localhost:25');
});

test("a class's mistakes are listed like a schema's", () => {
  assert.throws(
    () => loadConfig(Config, { env: { APP_MAIL_PORT: 'high' }, file: fileWith({ debgu: true }) }),
    /debgu .*Did you mean "debug"\?\n {2}mail\.port \(from APP_MAIL_PORT\)/,
  );
});

test('a schema may have a transform, as a whole or in a group', () => {
  const mail = z
    .object({ host: z.string(), port: z.int().default(25) })
    .transform(({ host, port }) => `${host}:${port}`);
  const schema = z
    .object({ mail, workers: z.int().default(1) })
    .transform((all) => ({ ...all, many: all.workers > 1 }));
  const load = (env) => loadConfig(schema, { env });
  assert.deepEqual(load({ APP_MAIL_HOST: 'post', APP_WORKERS: '2' }), { mail: 'post:25', workers: 2, many: true });
  assert.equal(load({ APP_MAIL: '{"host":"whole"}' }).mail, 'whole:25');
  assert.throws(() => load({}), /mail\.host: it has no value\. Set APP_MAIL_HOST/);
  assert.throws(() => loadConfig(z.string()), /takes a class, or a z\.object/);
});
