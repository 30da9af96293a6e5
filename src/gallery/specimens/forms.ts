import { parse } from 'node-html-parser';
import type { TestPage } from '../../testing/page.ts';
import { BOOKS, cover } from '../sample/data.ts';
import type { Specimen, Visit } from '../specimen.ts';

const BOOK = `/book/id/${BOOKS.ordinary}`;
const SHOP = '/shop/id/1/update';

const upload = (): File => new File([cover()], 'new-cover.png', { type: 'image/png' });

/** The form, having asked for its combobox's options as the script will. */
async function withSuggestions({ getFrame }: Visit, form: TestPage): Promise<TestPage> {
  const { attributes } = parse(form.body).querySelector('[data-lookup]') ?? {};
  await getFrame(attributes?.['data-lookup'] ?? '', attributes?.['data-lookup-frame'] ?? '');
  return form;
}

export const forms: readonly Specimen[] = [
  { name: 'Empty form', path: '/book/create' },
  { name: 'Form', path: `${BOOK}/update` },
  { name: 'Form with other types', path: SHOP },
  { name: 'Long form', path: `/book/id/${BOOKS.long}/update` },
  {
    name: 'Invalid form with suggestions',
    status: 422,
    async visit(visit) {
      const form = await visit.get(`${BOOK}/update`);
      const typed = { Title: '', Stock: 'many', Cover: upload() };
      return withSuggestions(visit, await form.submit(visit.t('form.save'), typed));
    },
    presses: [{ on: '[role=combobox]', key: 'ArrowDown' }],
    until: '[role=option][aria-selected=true]',
  },
  {
    name: 'Invalid form with other types',
    status: 422,
    async visit({ get, t }) {
      const typed = { Email: 'desk', Size: 'Large', Delivers: true, Settings: '{', Hours: { [t('form.to')]: '' } };
      const more = { 'Safe code': '1234', Prizes: { [t('form.or_new')]: 'Golden Buoy' } };
      return (await get(SHOP)).submit(t('form.save'), { ...typed, ...more });
    },
  },
  {
    name: 'Conflicting form',
    status: 409,
    async visit({ get, t }) {
      const [mine, theirs] = [await get('/author/id/1/update'), await get('/author/id/1/update')];
      await theirs.submit(t('form.save'), { Name: 'Ada Quill-Reed' });
      return mine.submit(t('form.save'), { Name: 'A. Quill' });
    },
  },
  {
    name: 'Form with a removed row',
    async visit({ get, t }) {
      const form = await get(`${BOOK}/update`);
      const [row] = form.texts('fieldset fieldset > legend').filter((legend) => legend.startsWith('Review'));
      return form.submit(t('form.remove_row', { label: row }), { Cover: upload() });
    },
  },
  {
    name: 'Form with a preview',
    visit: async ({ get, t }) => (await get(`${BOOK}/update`)).submit(t('form.preview_of', { label: 'Blurb' })),
  },
  {
    name: 'Form after a search without scripts',
    visit: async ({ get, t }) => (await get('/book/create')).submit(t('form.search'), { Author: 'e' }),
  },
  { name: 'Action on many records', path: '/book/restock?scope=matching' },
  { name: 'Deletion', path: `${BOOK}/delete` },
  { name: 'Deletion of many records', path: '/book/delete_all?scope=matching' },
  { name: 'Blocked deletion', path: '/author/id/1/delete' },
];
