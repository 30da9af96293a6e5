export { ENCODINGS } from './encoding.ts';
export { type ColumnFormat, formatsOf } from './format/formats.ts';
export { type FormatSurvey, surveyFormat } from './format/survey.ts';
export { openSheet } from './open-sheet.ts';
export {
  type Cell,
  type ColumnKind,
  cellText,
  DEFAULT_LIMITS,
  SEPARATORS,
  type Sheet,
  type SheetLimits,
  type SheetOptions,
  type SheetRow,
  unguarded,
} from './sheet.ts';
export { SheetError } from './sheet-error.ts';
