import { decimalText, toDecimal } from '../../model/aggregate/decimals.ts';

const MOST_RANGES = 8n;
/** Where a field does not say how many places it has, an edge may have this many more than the numbers do. */
const FINER = 2;
/** The ranges reach this many times as far from the average as the nearer end does. The rest are outliers. */
const REACH = 3n;

/** Round numbers that divide the bulk of some values into a few ranges of one size. None has more than `places`. */
export function roundEdges(
  spread: Record<'least' | 'average' | 'most', unknown>,
  places: number | undefined,
): string[] {
  const numbers = [spread.least, spread.average, spread.most].map(toDecimal);
  if (!numbers.every((number) => typeof number !== 'number')) return [];
  const scale = Math.max(...numbers.map((number) => number.scale), places ?? 0) + FINER;
  const [least = 0n, average = 0n, most = 0n] = numbers.map((each) => each.units * 10n ** BigInt(scale - each.scale));
  const [below, above] = [average - least, most - average];
  const start = below > REACH * above ? average - REACH * above : least;
  const end = above > REACH * below ? average + REACH * below : most;
  let step = 10n ** BigInt(scale - (places ?? scale));
  // The steps are 1, 2, 5, 10, 20, 50 and so on.
  while (step * MOST_RANGES <= end - start) step = String(step).startsWith('2') ? (step * 5n) / 2n : step * 2n;
  const edges: string[] = [];
  for (let edge = start - (((start % step) + step) % step) + step; edge <= end; edge += step) {
    edges.push(decimalText({ units: edge, scale }));
  }
  return edges;
}
