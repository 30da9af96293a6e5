import { decimalText, toDecimal } from '../../model/aggregate/decimals.ts';

const MOST_RANGES = 8n;
/** Where a field does not say how many places it has, an edge may have this many more than the least and greatest. */
const FINER = 2;

/** Round numbers that divide `least` to `most` into a few ranges of one size. None has more than `places` places. */
export function roundEdges(least: unknown, most: unknown, places: number | undefined): string[] {
  const [from, to] = [toDecimal(least), toDecimal(most)];
  if (typeof from === 'number' || typeof to === 'number') return [];
  const scale = Math.max(from.scale, to.scale, places ?? 0) + (places === undefined ? FINER : 0);
  const [start = 0n, end = 0n] = [from, to].map((number) => number.units * 10n ** BigInt(scale - number.scale));
  let step = 10n ** BigInt(scale - (places ?? scale));
  // The steps are 1, 2, 5, 10, 20, 50 and so on.
  while (step * MOST_RANGES <= end - start) step = String(step).startsWith('2') ? (step * 5n) / 2n : step * 2n;
  const edges: string[] = [];
  for (let edge = start - (((start % step) + step) % step) + step; edge <= end; edge += step) {
    edges.push(decimalText({ units: edge, scale }));
  }
  return edges;
}
