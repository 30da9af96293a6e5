export type {
  Action,
  ActionCall,
  ActionEntry,
  ActionResult,
  DeleteEffect,
  Expected,
  LinkChanges,
  RowChanges,
  RowRemoval,
  RowUpdate,
  ToOneInput,
} from './action.ts';
export type { Aggregate, AggregateGroup, AggregateQuery, Grouping, Measure } from './aggregate/query.ts';
export type { Collection } from './collection.ts';
export type { AccessRules, ActionRule, CollectionOptions, ValidationResult } from './collection-options.ts';
export {
  type ModelContext,
  type ModelContextOptions,
  modelContext,
  type Rule,
  type Stash,
  type User,
} from './context.ts';
export {
  type Conflict,
  ConflictError,
  ForbiddenError,
  InputError,
  type InputPath,
  type Issue,
  NotFoundError,
  QueryError,
  ValidationError,
} from './errors.ts';
export type { Choice, Field, FieldOptions, NestedOptions, Relation } from './field.ts';
export { fingerprint } from './fingerprint.ts';
export { formatKey } from './key.ts';
export type { Condition, FieldPath, Filter, Operator, Page, Query, Selection, SortKey } from './query.ts';
export type { FileContent, FileInfo, Key, KeyPart, ModelObject, Reference, Values } from './record.ts';
export type { RecordInput } from './record-input.ts';
export { relationTo } from './relation-to.ts';
export { goTo } from './write/actions/answer.ts';
export { action, type CustomAction } from './write/actions/custom-action.ts';
export { onWrite, type WriteEvent } from './write/commit/transaction.ts';
export type { ActionRun, Change, ChangeBatch, ChangeListener, StoredRow } from './write/feed/change.ts';
export { onChange } from './write/feed/listeners.ts';
export { revertChanges } from './write/feed/revert.ts';
export { listWithRows, type PastRow, valuesOfRow } from './write/feed/rows.ts';
export { undoLimitOf } from './write/feed/undoing.ts';
