import { didYouMean } from '../stack/did-you-mean.ts';
import type { Field } from './field.ts';

const TONES = ['success', 'warning', 'danger'] as const;

export type Tone = (typeof TONES)[number];

/** By the values of a field of type `V`. */
export type Tones<V> = {
  readonly [K in unknown extends V ? string : Extract<V, string | number>]?: Tone | undefined;
};

export function checkTones({ owner, name, choices, options: { tones } }: Field): void {
  if (!tones || !choices) return;
  const values = choices.map(({ value }) => String(value));
  for (const [value, tone] of Object.entries(tones)) {
    const place = `${owner}.${name}: tones`;
    if (!values.includes(value))
      throw new Error(`${place}: there is no choice "${value}".${didYouMean(value, values)}`);
    if (tone !== undefined && !TONES.includes(tone))
      throw new Error(`${place}: "${value}" is "${tone}". It takes: ${TONES.join(', ')}.`);
  }
}
