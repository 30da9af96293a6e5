import assert from 'node:assert/strict';
import { test } from 'node:test';
import { defineEntity, p } from '@mikro-orm/core';
import { browse, crud, reflect } from 'viewstack';
import { site } from '../support/app.ts';
import { openOrm } from '../support/database.ts';

const Letter = defineEntity({
  name: 'Letter',
  properties: { id: p.integer().primary(), scans: () => p.oneToMany(Scan).mappedBy('letter') },
});
const Scan = defineEntity({
  name: 'Scan',
  properties: { id: p.integer().primary(), title: p.string(), file: p.blob(), letter: () => p.manyToOne(Letter) },
});

test("a child controller's files are linked from its parent's page and form, for those who may open it", async () => {
  const model = reflect(
    await openOrm([Letter, Scan]),
    { Letter, Scan },
    { Letter: { fields: { scans: { nested: true } } } },
  );
  await model.Letter.create({ scans: { create: [{ title: 'Front', file: new TextEncoder().encode('ink') }] } });
  const letters = (require) =>
    crud(model.Letter, {
      view: { related: { scans: { fields: ['title', 'file'] } } },
      children: { scans: browse(model.Scan, { via: 'letter', require }) },
    });
  const { client } = await site({ letter: letters(undefined), sealed: letters(() => false) }, { model });
  for (const screen of ['view', 'update']) {
    const page = await client.get(`/letter/id/1/${screen}`);
    assert.equal((await page.follow('3 bytes')).body, 'ink', screen);
    assert.doesNotMatch((await client.get(`/sealed/id/1/${screen}`)).body, /\/file\/file/);
  }
});
