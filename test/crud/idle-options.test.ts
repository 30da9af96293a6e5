import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { defineEntity, MikroORM, p } from '@mikro-orm/sqlite';
import { action, crud, fieldType, Input, ListView, reflect } from 'viewstack';
import { z } from 'zod';
import { gadgets, ownSkin, site } from '../support/app.ts';

const Shelf = defineEntity({
  name: 'Shelf',
  properties: { id: p.integer().primary(), name: p.string(), jars: () => p.oneToMany(Jar).mappedBy('shelf') },
});
const Jar = defineEntity({
  name: 'Jar',
  properties: {
    id: p.integer().primary(),
    name: p.string(),
    size: p.enum(['small', 'large']),
    sealed: p.boolean().nullable(),
    shelf: () => p.manyToOne(Shelf),
  },
});
const orm = await MikroORM.init({ dbName: ':memory:', entities: [Shelf, Jar] });
after(() => orm.close());
const modelWith = (options) => reflect(orm, { Shelf, Jar }, options);
const model = modelWith({ Shelf: { fields: { jars: { nested: true } } } });

async function warnings(children, options) {
  const { logged } = await site(children, options);
  return logged.filter(({ level }) => level === 40).map(({ msg }) => msg);
}
const ofJar = (options, app) => warnings({ jar: crud(model.Jar, options) }, app);

test('a misspelt option stops development, and is a warning elsewhere', async () => {
  const options = { form: { fieldOptions: { name: { placehlder: 'Jam' } } }, list: { perpage: 5 } };
  const expected = [
    '/jar: list: there is no option "perpage". Did you mean "perPage"?',
    '/jar: form.fieldOptions.name: there is no option "placehlder". Did you mean "placeholder"?',
  ];
  assert.deepEqual(await ofJar(options), expected);
  assert.deepEqual(await ofJar(options, { environment: 'production', secret: 'k'.repeat(40) }), expected);
  await assert.rejects(ofJar(options, { environment: 'development' }), {
    message: ["The app's options have mistakes:", ...expected].join('\n  '),
  });
});

test('an option that does nothing for its field is named', async () => {
  const fieldOptions = {
    name: { control: 'radio' },
    sealed: { control: 'radio' },
    size: { control: 'radio', maxOptions: 3 },
    shelf: { maxOptions: 3 },
  };
  assert.deepEqual(await ofJar({ update: { fieldOptions } }), [
    '/jar: update.fieldOptions.name: "control" does nothing for a field of type string. It is for enums and relations.',
    '/jar: update.fieldOptions.size: "maxOptions" does nothing for a field of type enum. It is for relations.',
  ]);
});

test('types, nested forms, related lists, containers, links and exports are checked', async () => {
  const shelf = crud(model.Shelf, {
    list: { typeOptions: { strng: {}, string: { lable: 'x' } }, memberActions: { go: { label: 'Go', url: '/' } } },
    view: { containers: [{ lable: 'x', fields: [] }], related: { jars: { fieldOptions: { name: { help: 'x' } } } } },
    export: { feilds: [] },
    form: { fieldOptions: { jars: { nested: { blankrows: 1, fieldOptions: { name: { newLink: false } } } } } },
  });
  const places = (await warnings({ shelf })).map((line) => /^\/shelf: (\S+): .*?"(\w+)"/.exec(line).slice(1).join(' '));
  assert.deepEqual(places, [
    'list.typeOptions strng',
    'list.typeOptions.string lable',
    'list.memberActions.go url',
    'view.containers.0 lable',
    'export feilds',
    'view.related.jars.fieldOptions.name help',
    'form.fieldOptions.jars.nested blankrows',
    'form.fieldOptions.jars.nested.fieldOptions.name newLink',
  ]);
});

test("the model's fields are checked, reflected or written by hand, and so are an action's", async () => {
  const fill = action({ input: z.object({ grams: z.int() }), fields: { gram: {}, grams: { hlp: 'x' } }, apply() {} });
  const own = modelWith({
    Shelf: { fields: { jars: { nested: { maxnew: 1 }, addOnly: true } } },
    Jar: { fields: { name: { readonly: true } }, actions: { fill } },
  });
  const { Gadget } = gadgets(0, { fields: { size: { allowNew: true } } });
  assert.deepEqual(await warnings({ gadget: crud(Gadget) }, { model: own }), [
    'Shelf.fields.jars: "addOnly" does nothing for a field of type collection. It is for many-to-many relations.',
    'Shelf.fields.jars.nested: there is no option "maxnew". Did you mean "maxNew"?',
    'Jar.fields.name: there is no option "readonly". Did you mean "readOnly"?',
    'Jar.actions.fill.fields: there is no field "gram". Did you mean "grams"?',
    'Jar.actions.fill.fields.grams: there is no option "hlp". Did you mean "help"?',
    'Gadget.fields.size: "allowNew" does nothing for a field of type integer. It is for relations.',
  ]);
});

test("an app's own viewports, layouts and types may have options of their own", async () => {
  const development = { environment: 'development', developmentTools: false };
  const form = { fieldOptions: { name: { viewport: class extends Input {}, unit: 'g', control: 'radio' } } };
  const list = { viewport: class extends ListView {}, striped: true, fieldOptions: { name: { wide: true } } };
  assert.deepEqual(await ofJar({ form, list }, development), []);
  const typed = modelWith({ Jar: { fields: { name: { type: fieldType({ name: 'flavour' }), palette: 'warm' } } } });
  assert.deepEqual(await warnings({}, { model: typed, ...development }), []);
  const skin = ownSkin({ input: { extends: 'NEXT', label: '<%= it.viewport.options.unit %>' } });
  assert.deepEqual(await ofJar({ form: { fieldOptions: { name: { unit: 'g' } } } }, { ...skin, ...development }), []);
  assert.deepEqual(await ofJar({ view: { fieldOptions: { name: { layout: 'value', lable: 'x' } } } }, development), [
    '/jar: view.fieldOptions.name: there is no option "lable". Did you mean "label"?',
  ]);
});

test('options that screens share need to work on only one of them', async () => {
  const fieldOptions = { name: { label: 'Contents', help: 'What is in it' } };
  assert.deepEqual(await ofJar({ list: { fieldOptions }, form: { fieldOptions } }), []);
});
