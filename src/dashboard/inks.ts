import type { Tone } from '../model/tones.ts';

/** How a slice is painted. */
export interface Ink {
  /** One of the skin's colours, from 1, or the tone of its choice. */
  readonly color: number | Tone;
  /** Below 1 where an earlier slice has the same colour. */
  readonly opacity: number;
}

/** One of a field's values, as a ring names it. */
export interface RingChoice {
  readonly label: string;
  readonly tone: Tone | undefined;
}

export const COLORS = 6;
/** The last colour is a neutral one, as the badge of a choice with no tone is. */
const NEUTRAL = COLORS;
const SHADES = [1, 0.6, 0.35];

/** Undefined where there are no tones, or too many slices would have one colour. */
function byTone(choices: readonly RingChoice[]): Ink[] | undefined {
  const inks = choices.flatMap(({ tone }, at) => {
    const opacity = SHADES[choices.slice(0, at).filter((earlier) => earlier.tone === tone).length];
    return opacity === undefined ? [] : { color: tone ?? NEUTRAL, opacity };
  });
  return inks.length === choices.length && choices.some(({ tone }) => tone) ? inks : undefined;
}

/** Gives the ink of the label at an index. Each of `choices` keeps its own, whichever of the others have a slice. */
export function inksOf(labels: readonly string[], choices: readonly RingChoice[]): (at: number) => Ink {
  const all = [...choices];
  const places = labels.map((label) => {
    const known = choices.findIndex((choice) => choice.label === label);
    return known >= 0 ? known : all.push({ label, tone: undefined }) - 1;
  });
  const toned = byTone(all);
  return (at) => {
    const place = places[at] ?? 0;
    return toned?.[place] ?? { color: (place % COLORS) + 1, opacity: 1 };
  };
}
