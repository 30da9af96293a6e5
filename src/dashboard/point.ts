import type { Locale } from '../model/locale/locale.ts';
import type { ViewPort } from '../stack/viewport.ts';
import { givenUri } from '../viewports/safe-uri.ts';

/** A number as the model gives it: a decimal is a string, so that it stays exact. */
export type Amount = number | bigint | string | null;

/**
 * One bar, slice or point of a chart.
 *
 * @example
 * const point: ChartPoint = { label: 'Hardback', value: '1204.50', uri: '/book?is.format=hardback' };
 */
export interface ChartPoint {
  /** Drawn as it is, since it may be a record's name. */
  readonly label: string;
  readonly value: Amount;
  /** The value as people read it. By default, every digit of it in their language. */
  readonly text?: string | undefined;
  readonly uri?: string | undefined;
  /** A shorter label, for the axis. */
  readonly tick?: string | undefined;
  /** @internal It stands for only part of its day, week, month or year, so it must not look like a fall. */
  readonly isPartial?: boolean | undefined;
}

/** A point that is ready to be drawn. */
export interface Mark extends ChartPoint {
  readonly text: string;
  /** The value for geometry, which need not be exact. Null if there is nothing to draw. */
  readonly size: number | null;
}

/** The difference between two sizes must still be finite. */
const LARGEST = 1e300;

export function sizeOf(value: Amount): number | null {
  const size = value === null || value === '' ? Number.NaN : Number(value);
  return Number.isFinite(size) ? Math.max(-LARGEST, Math.min(size, LARGEST)) : null;
}

export function amountText(value: Amount, locale: Locale): string {
  return value === null ? '–' : locale.formats.numbers.format(value);
}

export function markOf(point: ChartPoint, tile: ViewPort): Mark {
  const { locale } = tile.context;
  const { value, text = amountText(value, locale), uri } = point;
  return { ...point, text, uri: givenUri(tile, uri), size: sizeOf(value) };
}

/** A measure of an aggregate. The earliest or latest of some dates has a text, but no size. */
export function amountOf(
  value: Amount | Date | undefined,
  shown: string | undefined,
): Pick<ChartPoint, 'value' | 'text'> {
  return { value: value instanceof Date ? null : (value ?? null), text: shown || undefined };
}
