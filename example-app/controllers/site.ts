import { type Controller, controller, SiteLayout } from 'viewstack';
import { isStaff } from '../access.ts';
import type { ShopModel } from '../model.ts';
import { authors, books, genres } from './catalogue.ts';
import { contact } from './contact.ts';
import { dashboard } from './dashboard.ts';
import { customers, orders } from './sales.ts';
import { bestsellers, browseBooks, frontPage } from './storefront.ts';

export function site(model: ShopModel): Controller {
  const front = frontPage(model);
  return controller({
    base: (c) => c.pushViewport(SiteLayout, { title: 'Quill & Quokka', meta: { description: c.t('front.lead') } }),
    public: 'index',
    index: (c) => (isStaff(c) ? c.redirect(c.uriFor('/dashboard')) : front(c)),
    children: {
      dashboard: dashboard(model),
      front: controller({ label: 'Front page', public: true, index: front }),
      browse: browseBooks(model),
      bestsellers: bestsellers(model),
      contact,
      book: books(model),
      author: authors(model),
      genre: genres(model),
      order: orders(model),
      customer: customers(model),
    },
  });
}
