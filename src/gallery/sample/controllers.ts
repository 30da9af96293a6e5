import { browse, crud } from '../../crud/crud.ts';
import { type Children, type Controller, controller } from '../../http/controller.ts';
import { Home } from '../../viewports/home.ts';
import { SiteLayout } from '../../viewports/site-layout.ts';
import type { SampleModel } from './model.ts';

const ICON = 'sample-book';

/** Enough further lists that the menu folds and the home page is dense. */
function archive({ Genre }: SampleModel): Children {
  const lists = ['Letters', 'Maps', 'Minutes'].flatMap((group) =>
    Array.from({ length: 12 }, (_, at) => {
      const label = `${group} of ${1901 + at}`;
      const options = { label, group, icon: ICON, require: { role: 'archivist' }, list: { search: false } } as const;
      return [`${group.toLowerCase()}-${1901 + at}`, browse(Genre, options)];
    }),
  );
  return Object.fromEntries(lists);
}

/** A list with all that rows can hold. */
function loans({ Loan }: SampleModel, layout?: string): Controller {
  const fields = ['name', 'state', 'weeks'];
  const memberActions = { books: { label: 'Books', uri: '/book' }, authors: { label: 'Authors', uri: '/author' } };
  return crud(Loan, {
    navigation: false,
    list: { layout, fields, editable: fields, reorder: 'position', memberActions, totals: { weeks: 'sum' } },
  });
}

export function sampleRoot(model: SampleModel, children: Children): Controller {
  const group = 'Catalogue';
  return controller({
    base: (c) => c.pushViewport(SiteLayout, { title: 'Sample Library' }),
    index: (c) => c.pushViewport(Home),
    children: {
      book: crud(model.Book, {
        group,
        icon: ICON,
        count: true,
        list: { perPage: 6 },
        delete: { opens: 'dialog' },
        view: { containers: [{ label: 'Sales', fields: ['price', 'stock', 'listed'] }] },
        form: {
          containers: [{ label: 'Sales', fields: ['price', 'stock', 'listed'] }],
          fieldOptions: { author: { control: 'search' }, format: { control: 'radio' } },
        },
      }),
      author: crud(model.Author, { group, icon: ICON }),
      genre: crud(model.Genre, { group, icon: ICON, update: { opens: 'panel' } }),
      prize: crud(model.Prize, { group, icon: ICON }),
      review: crud(model.Review, { navigation: false }),
      shop: crud(model.Shop, {
        group: 'Trade',
        form: { fieldOptions: { email: { confirm: true }, area: { readOnly: true }, books: { control: 'search' } } },
      }),
      loan: loans(model),
      'loan-cards': loans(model, 'cards'),
      ...archive(model),
      ...children,
    },
  });
}
