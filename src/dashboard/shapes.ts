import type { Locale } from '../model/locale/locale.ts';
import { percent } from './formats.ts';
import { type Ink, inksOf, type RingChoice } from './inks.ts';
import type { Mark } from './point.ts';
import { extentOf, rounded } from './scale.ts';

/** A bar that lies on its side, in percent of its row. */
export interface Bar extends Mark {
  readonly x: number;
  readonly width: number;
}

/** A stretch of a ring, in percent of the way round. */
export interface Slice extends Mark, Ink {
  readonly start: number;
  readonly length: number;
  /** "12.5%". */
  readonly share: string;
}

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

/** Undefined where the marks are not parts of a whole: one is negative, or all are zero. */
export function slicesOf(marks: readonly Mark[], locale: Locale, choices: readonly RingChoice[]): Slice[] | undefined {
  const sizes = marks.map(({ size }) => size ?? 0);
  const total = sizes.reduce((sum, size) => sum + size, 0);
  if (total === 0 || sizes.some((size) => size < 0)) return undefined;
  const gap = sizes.filter(Boolean).length > 1 ? SLICE_GAP : 0;
  let passed = 0;
  const inkAt = inksOf(
    marks.map(({ label }) => label),
    choices,
  );
  return marks.map((mark, at) => {
    const part = (mark.size ?? 0) / total;
    const start = rounded(passed * 100);
    passed += part;
    const length = rounded(Math.max(part * 100 - gap, part * 50));
    return { ...mark, start, length, share: percent(locale).format(part), ...inkAt(at) };
  });
}
