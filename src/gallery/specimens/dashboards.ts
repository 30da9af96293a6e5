import { BarChart, type ChartPoint, Dashboard, Figure, LineChart, ShareChart } from '../../dashboard/index.ts';
import { HttpError } from '../../http/http-error.ts';
import { Grid } from '../../viewports/list/grid.ts';
import { LONG_TEXT } from '../sample/data.ts';
import type { Specimen } from '../specimen.ts';

const series = (...values: ChartPoint['value'][]): ChartPoint[] =>
  values.map((value, at) => ({ label: `Shelf ${at + 1}`, value }));

function closed(): never {
  throw new HttpError(410, 'The reading room has closed.');
}

export const dashboards: readonly Specimen[] = [
  {
    name: 'Dashboard',
    index(c, { Book, Loan, Shop }) {
      const books = { collection: Book, date: 'published' };
      c.pushViewport(Dashboard, {
        title: 'The library',
        periods: ['30d', '12m', 'all'],
        period: 'all',
        tiles: [
          [
            new Figure({ ...books, title: 'Books', note: 'On every shelf' }),
            new Figure({ title: 'Loans', data: { value: 1284, before: { value: 1130 } } }),
            new Figure({ title: 'Overdue', better: 'lower', data: { value: 31, before: { value: 24 } } }),
            new Figure({ title: 'Insured for', data: { value: '1234567890.12', before: { value: '1234567890.12' } } }),
          ],
          [
            new LineChart({ ...books, title: 'Published', groupBy: 'published' }),
            new ShareChart({ ...books, groupBy: 'format' }),
          ],
          [
            new BarChart({ ...books, title: 'Books by author', groupBy: 'author' }),
            new BarChart({
              title: 'Gains and losses',
              data: [{ label: LONG_TEXT, value: 90 }, ...series(-35, 0, null)],
            }),
            new ShareChart({ title: 'Six shelves', data: series(30, 22, 18, 14, 9, 1) }),
          ],
          [
            new BarChart({
              title: 'Side by side',
              upright: true,
              data: series('12.50', '-4.25', 0, null, '20.00', '0.01'),
            }),
            new LineChart({ title: 'With gaps', data: series(4, null, 3, 5, -2, 1) }),
          ],
          [
            new Grid({ title: 'Shops', collection: Shop, fields: ['name', 'size'] }),
            new ShareChart({ collection: Loan, groupBy: 'state' }),
            new BarChart({ title: 'Nothing yet', data: [] }),
            new Figure({ title: 'Readers', data: closed }),
          ],
        ],
      });
    },
    presses: [{ on: 'main summary' }],
  },
];
