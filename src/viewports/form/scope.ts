import type { Locale } from '../../model/locale/locale.ts';
import type { ScreenContext } from '../context.ts';
import type { BlockSetup, FieldBlock } from './block.ts';
import type { Input } from './input.ts';
import type { Room } from './room.ts';
import type { Seal } from './shown.ts';
import type { Steps } from './steps.ts';

/** What all the parts of one form share. */
export interface FormScope {
  readonly context: ScreenContext;
  readonly seal: Seal;
  /** The language and zone that the form was first drawn in. Its values are written and read in them. */
  locale: Locale;
  readonly room: Room;
  /** It started as a copy of a stored record. */
  readonly isCopy: boolean;
  /** Child rows in the form, at all depths. */
  rows: number;
  /** The paths of inputs that were not read, because the POST has more rows or links than the limit allows. */
  readonly overLimit: string[];
  /** The paths of inputs that may have been edited, and can no longer be written. */
  readonly withdrawn: string[];
  /** The control that takes focus when the page is drawn. */
  focus: Input | undefined;
  /** Only in a wizard. */
  steps: Steps | undefined;
  /** Whether a choice that no longer fits may be taken back, which the person must be there to see. */
  mayDrop(input: Input): boolean;
  /** The name that a control has in the page. */
  nameOf(path: string): string;
  /** The attributes by which a script finds the options of a relation. */
  lookupOf(input: Input): Readonly<Record<string, string>>;
  /** Blocks hold inputs that hold blocks, so inputs get theirs here and import none. */
  createBlock(setup: Omit<BlockSetup, 'scope'>): FieldBlock;
}

/** Where in a form an issue is shown. */
export type FormPlace = Input | FieldBlock;
