import type { Locale } from '../model/locale/locale.ts';
import { percent } from './formats.ts';
import type { Mark } from './point.ts';
import { extentOf, rounded } from './scale.ts';

/** A bar that lies on its side, in percent of its row. */
export interface Bar extends Mark {
  readonly x: number;
  readonly width: number;
}

/** A stretch of a ring, in percent of the way round. */
export interface Slice extends Mark {
  readonly start: number;
  readonly length: number;
  /** "12.5%". */
  readonly share: string;
  /** Which of the skin's colours it has, from 1. */
  readonly color: number;
}

export const COLORS = 6;
const SHORTEST_BAR = 0.5;
const SLICE_GAP = 0.6;

export function barsOf(marks: readonly Mark[], { direction }: Locale): Bar[] {
  const [low, high] = extentOf(marks);
  const zero = (-low / (high - low)) * 100;
  return marks.map((mark) => {
    const size = mark.size ?? 0;
    const width = size === 0 ? 0 : Math.max((Math.abs(size) / (high - low)) * 100, SHORTEST_BAR);
    const start = size < 0 ? zero - width : zero;
    return { ...mark, x: rounded(direction === 'rtl' ? 100 - start - width : start), width: rounded(width) };
  });
}

/**
 * Undefined where the marks are not parts of a whole: one is negative, or all are zero. `order` has the labels
 * that keep their colours.
 */
export function slicesOf(marks: readonly Mark[], locale: Locale, order: readonly string[]): Slice[] | undefined {
  const sizes = marks.map(({ size }) => size ?? 0);
  const total = sizes.reduce((sum, size) => sum + size, 0);
  if (total === 0 || sizes.some((size) => size < 0)) return undefined;
  const gap = sizes.filter(Boolean).length > 1 ? SLICE_GAP : 0;
  let passed = 0;
  let others = order.length;
  return marks.map((mark) => {
    const place = order.includes(mark.label) ? order.indexOf(mark.label) : others++;
    const part = (mark.size ?? 0) / total;
    const start = rounded(passed * 100);
    passed += part;
    const length = rounded(Math.max(part * 100 - gap, part * 50));
    return { ...mark, start, length, share: percent(locale).format(part), color: (place % COLORS) + 1 };
  });
}
