import type { Under, WrongIn, WrongInFields } from '../model/wrong-values.ts';

type Forms<O> = Under<O, 'form'> | Under<O, 'create'> | Under<O, 'update'>;
type Members<O> = O extends object ? O[keyof O] : never;

/** The wrong enum values in the conditions of a CRUD controller's options `O`. */
export type WrongInScreens<O, T> =
  | WrongIn<Under<O | Members<Under<Under<O, 'list'>, 'tabs'>>, 'where'>, T>
  | WrongInFields<Under<Forms<O>, 'fieldOptions'>, T>;
