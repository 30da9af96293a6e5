import type { ChartOptions } from './charts.ts';
import type { FigureOptions } from './figure.ts';

export { BarChart, type ChartOptions, LineChart, ShareChart } from './charts.ts';
export { Dashboard, type DashboardOptions } from './dashboard.ts';
export { Figure, type FigureOptions } from './figure.ts';
export type { ChartPoint } from './point.ts';

declare module '../stack/viewport-arguments.ts' {
  interface GenericOptions<T> {
    figure: Omit<FigureOptions<T>, 'collection' | 'data'>;
    chart: Omit<ChartOptions<T>, 'collection' | 'data'>;
  }
}
