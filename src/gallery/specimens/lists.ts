import { CollectionView } from '../../viewports/list/collection-view.ts';
import { Grid } from '../../viewports/list/grid.ts';
import { ListView } from '../../viewports/list/list-view.ts';
import { BOOKS } from '../sample/data.ts';
import type { Specimen } from '../specimen.ts';

export const lists: readonly Specimen[] = [
  { name: 'List', path: '/book?page=5&sort=-price' },
  { name: 'List with long values', path: '/book?sort=id' },
  {
    name: 'List with filters and a ticked row',
    path: '/book?filters=open&min.stock=1&is.format=paperback&sort=title',
    presses: [{ on: 'tbody [type=checkbox]' }],
  },
  { name: 'List with an invalid filter', path: '/book?filters=open&min.stock=many', status: 400 },
  { name: 'Summary', path: '/book/summary?empty.published=true' },
  {
    name: 'Trash',
    async visit({ get, t }) {
      await (await get('/genre/id/2/delete')).submit(t('form.trash'));
      return get('/genre/trash');
    },
  },
  { name: 'List with no matches', path: '/book?q=zzz' },
  { name: 'List with nothing yet', path: '/prize' },
  {
    name: 'List with tabs, groups, totals and its column chooser',
    index: (c, { Book }) =>
      c.pushViewport(ListView, {
        collection: Book,
        title: 'Books',
        fields: ['title', 'genres', 'price', 'stock'],
        fieldOptions: { genres: { maxLabels: 1 } },
        choosable: ['author', 'published'],
        tabs: { listed: { where: { listed: true } }, soldOut: { where: { stock: 0 } } },
        totals: { price: ['average', 'maximum'], stock: 'sum' },
        groupBy: 'author',
        perPage: 8,
        countLimit: 20,
      }),
    steps: (page) => page.follow(page.texts('[data-focus=columns]')[0] ?? ''),
  },
  { name: 'Plain table', index: (c, { Shop }) => c.pushViewport(Grid, { collection: Shop, title: 'Shops' }) },
  {
    name: 'Plain list',
    index: (c, { Author }) => c.pushViewport(CollectionView, { collection: Author, title: 'Authors' }),
  },
];

export const records: readonly Specimen[] = [
  { name: 'Record', path: `/book/id/${BOOKS.ordinary}/view` },
  { name: 'Record with other types', path: '/shop/id/1/view' },
  { name: 'Empty record', path: `/book/id/${BOOKS.bare}/view` },
  { name: 'Long record', path: `/book/id/${BOOKS.long}/view` },
  { name: 'Record in Arabic', path: `/book/id/${BOOKS.arabic}/view` },
];
