import { z } from 'zod';
import { collection } from '../../model/plain/collection.ts';
import { ActionForm } from '../../viewports/form/action-form.ts';
import { ObjectView } from '../../viewports/object-view.ts';
import { BOOKS } from '../sample/data.ts';
import type { Specimen } from '../specimen.ts';

/** Its specimens never get as far as a save. */
const Loan = collection({
  name: 'Loan',
  schema: z.object({
    reader: z.string().min(1),
    delivery: z.enum(['collection', 'post']).default('post'),
    address: z.string().optional(),
    weeks: z.int().default(3),
    note: z.string().optional(),
  }),
  key: 'reader',
  fields: { address: { when: ({ delivery }) => delivery === 'post', required: true } },
  list: () => [],
  create: () => undefined,
});

const containers = [
  { label: 'Reader', fields: ['reader'] },
  { label: 'Delivery', fields: ['delivery', 'address'] },
  { label: 'Terms', fields: ['weeks', 'note'] },
] as const;

function loanForm(containersAs: 'steps' | 'tabs'): Specimen['index'] {
  const options = { action: Loan.actions.create, title: 'New loan', containers, containersAs, closeUri: '/' };
  return (c) => c.pushViewport(ActionForm, options);
}

function pressing(id: string, button: string): Specimen['visit'] {
  return async ({ get, t }) => (await get(`/specimens/${id}`)).submit(t(button), { Reader: 'Cy Vellum' });
}

export const containerForms: readonly Specimen[] = [
  { name: 'Wizard', index: loanForm('steps'), visit: pressing('wizard', 'steps.next') },
  { name: 'Form with tabs', status: 422, index: loanForm('tabs'), visit: pressing('form-with-tabs', 'form.save') },
  {
    name: 'Record in columns',
    async index(c, { Book }) {
      c.pushViewport(ObjectView, {
        collection: Book,
        record: (await Book.get(BOOKS.ordinary, {}, c)) ?? c.notFound(),
        fields: ['title', 'author', 'format', 'published', 'price', 'stock'],
        containersAs: 'columns',
        containers: [
          { label: 'Edition', fields: ['format', 'published'] },
          { label: 'Sales', fields: ['price', 'stock'] },
        ],
      });
    },
  },
];
