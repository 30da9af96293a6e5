import { withoutExponent } from '../types/typed-number.ts';

/** The number `units / 10 ** scale`. */
interface Scaled {
  readonly units: bigint;
  readonly scale: number;
}

/** An exact number. Only NaN and the infinities are held as a `number`. */
export type Decimal = Scaled | number;

export const ZERO: Decimal = { units: 0n, scale: 0 };

const PLAIN = /^-?\d+(\.\d+)?$/;

/** A float counts as the shortest digits that name it, which are the ones that a record shows. */
export function toDecimal(value: unknown): Decimal {
  const given = String(value);
  const text = PLAIN.test(given) ? given : withoutExponent(given);
  if (text === undefined || !PLAIN.test(text)) return Number.isFinite(Number(given)) ? Number.NaN : Number(given);
  const [whole = '', fraction = ''] = text.split('.');
  return { units: BigInt(whole + fraction), scale: fraction.length };
}

function unitsAt({ units, scale }: Scaled, finer: number): bigint {
  return finer === scale ? units : units * 10n ** BigInt(finer - scale);
}

/** With `places` digits after the point, or as many more as it takes. */
export function decimalText(value: Decimal, places = 0): string {
  if (typeof value === 'number') return String(value);
  const { units, scale } = value;
  const digits = String(units < 0n ? -units : units).padStart(scale + 1, '0');
  const point = digits.length - scale;
  const fraction = digits.slice(point).replace(/0+$/, '').padEnd(places, '0');
  return `${units < 0n ? '-' : ''}${digits.slice(0, point)}${fraction && `.${fraction}`}`;
}

export function toFloat(value: Decimal): number {
  return Number(decimalText(value));
}

export function add(a: Decimal, b: Decimal): Decimal {
  if (typeof a === 'number' || typeof b === 'number') return toFloat(a) + toFloat(b);
  const scale = Math.max(a.scale, b.scale);
  return { units: unitsAt(a, scale) + unitsAt(b, scale), scale };
}

export function subtract(a: Decimal, b: Decimal): Decimal {
  return add(a, typeof b === 'number' ? -b : { units: -b.units, scale: b.scale });
}

/** Rounded to `places`, with a half going away from zero. */
export function divide(value: Decimal, count: number, places: number): Decimal {
  if (typeof value === 'number') return value;
  const divisor = BigInt(count) * 10n ** BigInt(value.scale);
  const doubled = 2n * value.units * 10n ** BigInt(places);
  return { units: (doubled + (doubled < 0n ? -divisor : divisor)) / (2n * divisor), scale: places };
}
