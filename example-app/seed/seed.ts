import type { EntityManager } from '@mikro-orm/sqlite';
import { Author, Book, Customer, Genre, Order, OrderLine } from '../entities.ts';
import { checkDigit } from '../isbn.ts';
import { paintCovers } from './covers.ts';
import { Dice } from './dice.ts';
import { placedAt } from './order-dates.ts';
import * as words from './words.ts';

const ORDERS = 2000;
const slug = (name: string): string => name.toLowerCase().replace(' ', '-');
const numbered = <T>(rows: T[]): (T & { id: number })[] => rows.map((row, index) => ({ ...row, id: index + 1 }));

/** Fills a shop that has nothing in it with invented data, the same on every run. The orders lead up to today. */
export async function seed(em: EntityManager): Promise<void> {
  if ((await em.count(Genre)) + (await em.count(Author)) + (await em.count(Customer)) > 0) return;
  const dice = new Dice();
  const covers = paintCovers();
  const names = dice.distinct(360, () => words.personName(dice));

  const genres = numbered(words.GENRES.map((name, at) => ({ name, position: at + 1 })));
  const authors = numbered(
    names.slice(0, 60).map((name) => ({
      name,
      hometown: words.town(dice),
      website: dice.oneIn(4) ? null : `https://${slug(name)}.example`,
      biography: words.biography(dice),
    })),
  );
  const books = numbered(
    dice
      .distinct(400, () => words.title(dice))
      .map((title, index) => {
        // No publisher has a number under 979-0, which is kept for printed music.
        const digits = `9790${String(index * 7919).padStart(8, '0')}`;
        const price = dice.roll(7, 34) + dice.pick([0, 0.5, 0.95]);
        return {
          title,
          author: dice.pick(authors).id,
          isbn: digits + checkDigit(digits),
          format: dice.pick(['paperback', 'paperback', 'hardback', 'audiobook'] as const),
          published: new Date(Date.UTC(2010, 0, dice.roll(1, 5800))).toISOString().slice(0, 10),
          blurb: words.blurb(dice),
          cover: dice.pick(covers),
          genres: dice.distinct(dice.roll(1, 3), () => dice.pick(genres).id),
          price: price.toFixed(2),
          costPrice: ((price * dice.roll(45, 65)) / 100).toFixed(2),
          stock: dice.oneIn(6) ? dice.roll(0, 3) : dice.roll(4, 60),
          staffPick: dice.oneIn(30),
        };
      }),
  );
  const customers = numbered(
    names.slice(60).map((name) => ({
      name,
      email: `${slug(name)}@post.example`,
      town: words.town(dice),
      newsletter: dice.oneIn(3),
    })),
  );
  // Some books and customers are far more popular than others.
  const favourite = <T>(items: readonly T[]): T =>
    dice.pick(items.slice(-dice.pick([8, 40, items.length, items.length])));
  const now = new Date().setUTCHours(0, 0, 0, 0);
  const orders = numbered(
    Array.from({ length: ORDERS }, (_, index) => ({
      reference: `Q-${10_001 + index}`,
      customer: favourite(customers).id,
      status: dice.oneIn(20)
        ? ('cancelled' as const)
        : dice.pick(index < ORDERS - 60 ? (['shipped'] as const) : (['open', 'paid', 'shipped'] as const)),
      placedAt: placedAt(ORDERS - 1 - index, ORDERS, now),
      note: dice.oneIn(12) ? 'Please leave it with the heron next door.' : null,
    })),
  );
  const lines = orders.flatMap(({ id }) =>
    dice
      .distinct(dice.roll(1, 4), () => favourite(books))
      .map((book) => ({ order: id, book: book.id, quantity: dice.pick([1, 1, 1, 2, 3]), unitPrice: book.price })),
  );

  await em.insertMany(Genre, genres);
  await em.insertMany(Author, authors);
  await em.insertMany(Book, books);
  await em.insertMany(Customer, customers);
  await em.insertMany(Order, orders);
  await em.insertMany(OrderLine, lines);
}
