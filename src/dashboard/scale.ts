import type { Locale } from '../model/locale/locale.ts';
import { compact, scientific } from './formats.ts';
import type { Mark } from './point.ts';

const STEPS = 4;

/** A position in percent, with no more digits than a screen can show. */
export function rounded(percent: number): number {
  return Math.round(percent * 100) / 100;
}

/** The smallest and the largest size. Zero lies between them, so that lengths can be compared. */
export function extentOf(marks: readonly Mark[]): [low: number, high: number] {
  const low = marks.reduce((least, { size }) => Math.min(least, size ?? 0), 0);
  const high = marks.reduce((most, { size }) => Math.max(most, size ?? 0), 0);
  return high - low > 1e-300 ? [low, high] : [0, 1];
}

/** Round values at even steps, from the lowest up, that take in every mark. Counts get no step of a half. */
export function gridValues(marks: readonly Mark[]): number[] {
  const [low, high] = extentOf(marks);
  const isWhole = marks.every(({ size }) => Number.isInteger(size ?? 0));
  const rough = Math.max((high - low) / STEPS, isWhole ? 1 : 0);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power * 1.25 >= rough) ?? 10);
  const first = Math.floor(low / step);
  return Array.from({ length: Math.ceil(high / step) - first + 1 }, (_, at) => (first + at) * step);
}

/** "20K" for an axis. */
export function gridText(value: number, locale: Locale): string {
  const size = Math.abs(value);
  return (size >= 1e15 || (size > 0 && size < 1e-4) ? scientific : compact)(locale).format(value);
}
