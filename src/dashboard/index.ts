export { BarChart, type ChartOptions, LineChart, ShareChart } from './charts.ts';
export { Dashboard, type DashboardOptions } from './dashboard.ts';
export { Figure, type FigureOptions } from './figure.ts';
export type { Point } from './point.ts';
