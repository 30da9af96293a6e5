import { type Controller, crud } from 'viewstack';
import { isStaff } from '../access.ts';
import type { ShopModel } from '../model.ts';

const bookForm = { containers: [{ label: 'Selling', fields: ['price', 'costPrice', 'stock', 'staffPick'] }] } as const;

export function books({ Book }: ShopModel): Controller {
  return crud(Book, {
    group: 'Catalogue',
    icon: 'book',
    require: isStaff,
    list: {
      fields: ['title', 'author', 'format', 'price', 'costPrice', 'stock'],
      editable: ['format', 'price', 'costPrice', 'stock'],
      search: ['title', 'author', 'isbn'],
      filters: ['format', 'genres', 'price', 'costPrice', 'stock', 'published', 'staffPick'],
      tabs: {
        low: { label: 'Low on stock', where: { stock: { $lte: 3 } } },
        staffPicks: { where: { staffPick: true } },
      },
      totals: { price: 'average', costPrice: 'average', stock: 'sum' },
      choosable: ['genres', 'isbn', 'published', 'sold'],
      fieldOptions: { genres: { maxLabels: 2 } },
      perPage: 25,
    },
    view: {
      exclude: ['id'],
      order: ['cover'],
      related: ['genres'],
      containers: [{ label: 'Selling', fields: ['price', 'costPrice', 'stock', 'sold', 'staffPick'] }],
    },
    form: bookForm,
  });
}

export function authors({ Author, Book }: ShopModel): Controller {
  return crud(Author, {
    group: 'Catalogue',
    icon: 'feather',
    require: isStaff,
    list: { fields: ['name', 'hometown', 'website', 'books'] },
    view: { exclude: ['id'] },
    children: {
      books: crud(Book, {
        via: 'author',
        list: { fields: ['title', 'format', 'published', 'price', 'stock'] },
        form: bookForm,
      }),
    },
  });
}

export function genres({ Genre }: ShopModel): Controller {
  return crud(Genre, {
    group: 'Catalogue',
    icon: 'tags',
    require: isStaff,
    list: { fields: ['name', 'books'], editable: ['name'], reorder: 'position' },
    view: { exclude: ['id'] },
    form: { exclude: ['position'] },
  });
}
