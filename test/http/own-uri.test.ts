import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Hono } from 'hono';
import { ActionForm, crud, Image, Link, Screen } from 'viewstack';
import { testClient } from 'viewstack/testing';
import { gadgets, site } from '../support/app.ts';

const { Gadget } = gadgets(1);
const page = (c) => c.pushViewport(Screen, { title: 'About' });
const { app } = await site(
  {
    about: page,
    form(c) {
      const uri = c.query.get('to') ?? c.uriFor('/about');
      c.pushViewport(ActionForm, { action: Gadget.actions.create, closeUri: uri, applyUri: () => uri });
    },
    link: (c) => c.pushViewport(Link, { label: 'Go', uri: '/about?as=link' }),
    image: (c) => c.pushViewport(Image, { alt: '', uri: '/about?as=image' }),
    gadget: crud(Gadget, {
      base: (c) => c.pushViewport(Screen, { layout: 'section', crumb: { label: 'Up', uri: '/about?as=crumb' } }),
      view: { title: 'One' },
      list: {
        fields: ['name', 'size'],
        recordUri: () => '/about?as=record',
        fieldOptions: { size: { uri: () => '/about?as=value' } },
        memberActions: { more: { label: 'More', uri: '/about?as=member' } },
        collectionActions: { shop: { label: 'Shop', uri: '/shop' } },
      },
    }),
  },
  { index: page },
);
const clientAt = (mount) => testClient(new Hono().route(mount, app));

async function closesTo(mount, to) {
  const uri = `${mount}/form${to ? `?to=${encodeURIComponent(to)}` : ''}`;
  const answer = await clientAt(mount).fetch(uri, { method: 'POST', body: new URLSearchParams({ close: '1' }) });
  return answer.headers.get('location');
}

test('a form closes to a page of the app under its mount path, which it never gets twice', async () => {
  for (const [to, expected] of [
    ['/about', '/admin/about'],
    ['/about?a=1#top', '/admin/about?a=1#top'],
    ['/', '/admin/'],
    [undefined, '/admin/about'],
    ['/admin', '/admin'],
    ['/shop/basket', '/shop/basket'],
    ['https://shop.example/about', 'https://shop.example/about'],
  ]) {
    assert.equal(await closesTo('/admin', to), expected);
  }
  assert.equal(await closesTo('/gadget', '/gadget/id/1/view'), '/gadget/gadget/id/1/view');
  assert.equal(await closesTo('/gadget', undefined), '/gadget/about');
});

test('a save leads there too', async () => {
  const form = await clientAt('/admin').get('/admin/form?to=/about');
  assert.equal((await form.submit('Save', { Name: 'Whirligig', Size: 2 })).heading, 'About');
});

test('so do links, values, crumbs and images', async () => {
  const client = clientAt('/admin');
  const pages = await Promise.all(
    ['gadget', 'gadget/id/1/view', 'link', 'image'].map((to) => client.get(`/admin/${to}`)),
  );
  const html = pages.map(({ body }) => body).join();
  for (const kind of ['record', 'value', 'member', 'crumb', 'link', 'image']) {
    assert.ok(html.includes(`"/admin/about?as=${kind}"`), kind);
  }
  assert.ok(html.includes('href="/shop"'));
  assert.doesNotMatch(html, /admin\/admin/);
});
