import type { Locale } from '../model/locale/locale.ts';
import type { Mark } from './point.ts';
import { gridText, gridValues, rounded } from './scale.ts';

/** SVG's `text-anchor`, which follows the direction of the page. */
type Anchor = 'start' | 'middle' | 'end';

/** A mark at its place. Every length is in percent of the plot, so the plot stretches and its text does not. */
export interface PlottedMark extends Mark {
  /** The middle of its strip, which is as high as the plot. */
  readonly x: number;
  readonly y: number | null;
  readonly strip: { readonly x: number; readonly width: number };
  readonly bar: { readonly x: number; readonly y: number; readonly width: number; readonly height: number };
  /** The label above the plot while it is pointed at, cut to fit a phone. */
  readonly caption: string;
  readonly anchor: Anchor;
  /** No line leads to it. */
  readonly isAlone: boolean;
}

export interface Plot {
  readonly marks: readonly PlottedMark[];
  /** From the top down. */
  readonly grid: readonly { readonly y: number; readonly text: string; readonly isZero: boolean }[];
  /** A narrow plot leaves out the minor ones. */
  readonly ticks: readonly { x: number; text: string; anchor: Anchor; isMinor: boolean }[];
  /** Paths in a box of 100 by 100. They break where a value is missing. */
  readonly line: string;
  /** The stretches of the line that lead to or from a partial value. */
  readonly dashes: string;
  readonly area: string;
}

const MOST_TICKS = 6;
const WIDEST_BAR = 12;
/** A value that is not zero must not look like none. */
const LOWEST_BAR = 0.75;

function cut(text: string, length: number): string {
  if (text.length <= length) return text;
  const letters = Array.from(new Intl.Segmenter().segment(text.slice(0, length * 8)), ({ segment }) => segment);
  return letters.length <= length ? text : `${letters.slice(0, length - 1).join('')}…`;
}

/** Text near an edge must grow away from it. */
function anchorAt(along: number, margin: number): Anchor {
  if (along < margin) return 'start';
  return along > 100 - margin ? 'end' : 'middle';
}

/** The stretches of marks that have a value, and in which each two neighbours are `joined`. */
function runsOf(marks: readonly PlottedMark[], joined: (a: Mark, b: Mark) => boolean): PlottedMark[][] {
  const runs: PlottedMark[][] = [];
  for (const [at, mark] of marks.entries()) {
    const before = marks[at - 1];
    if (!before || before.y === null || mark.y === null || !joined(before, mark)) continue;
    if (runs.at(-1)?.at(-1) !== before) runs.push([before]);
    runs.at(-1)?.push(mark);
  }
  return runs;
}

/** Sets marks side by side, in the direction in which the language is read. */
export function plotOf(given: readonly Mark[], locale: Locale): Plot {
  const values = gridValues(given);
  const [low = 0, high = 1] = [values[0], values.at(-1)];
  const yOf = (size: number): number => rounded(((high - size) / (high - low)) * 100);
  const zero = yOf(0);
  const width = 100 / given.length;
  const barWidth = Math.min(width * 0.7, WIDEST_BAR);
  const along = (at: number): number => (at + 0.5) * width;
  const hasValue = (at: number): boolean => (given[at]?.size ?? null) !== null;

  const marks = given.map((mark, at): PlottedMark => {
    const { size } = mark;
    const x = locale.direction === 'rtl' ? 100 - along(at) : along(at);
    const height = size ? Math.max(Math.abs(yOf(size) - zero), LOWEST_BAR) : 0;
    const top = size && size > 0 ? zero - height : zero;
    return {
      ...mark,
      x: rounded(x),
      y: size === null ? null : yOf(size),
      strip: { x: rounded(x - width / 2), width: rounded(width) },
      bar: { x: rounded(x - barWidth / 2), y: rounded(top), width: rounded(barWidth), height: rounded(height) },
      caption: cut(mark.label, 28),
      anchor: anchorAt(along(at), 25),
      isAlone: size !== null && !hasValue(at - 1) && !hasValue(at + 1),
    };
  });

  const every = Math.ceil(marks.length / MOST_TICKS);
  const ticks = marks.flatMap(({ x, tick, label }, at) => {
    const isMinor = marks.length > MOST_TICKS / 2 && at % (every * 2) !== 0;
    const anchor = along(at) > 95 ? ('end' as const) : ('middle' as const);
    return at % every === 0 ? { x, text: cut(tick ?? label, 12), anchor, isMinor } : [];
  });
  const areWhole = (a: Mark, b: Mark): boolean => !a.isPartial && !b.isPartial;
  const through = (run: readonly PlottedMark[]): string => `M${run.map(({ x, y }) => `${x} ${y}`).join('L')}`;
  return {
    marks,
    grid: values.toReversed().map((value) => ({ y: yOf(value), text: gridText(value, locale), isZero: value === 0 })),
    ticks,
    line: runsOf(marks, areWhole).map(through).join(''),
    dashes: runsOf(marks, (a, b) => !areWhole(a, b))
      .map(through)
      .join(''),
    area: runsOf(marks, () => true)
      .map((run) => `${through(run)}V${zero}H${run[0]?.x}Z`)
      .join(''),
  };
}
