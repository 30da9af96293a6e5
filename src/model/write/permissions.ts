import type { Collection } from '../collection.ts';
import { decide, type ModelContext, verdictOf } from '../context.ts';
import { ForbiddenError } from '../errors.ts';
import { type Field, inverseRule, isOwn } from '../field.ts';
import type { ModelObject } from '../record.ts';
import { isTrashAction } from '../trash.ts';
import { own } from './shapes.ts';
import type { Writer } from './writer.ts';

/** Undefined where records cannot be made, changed or deleted. */
export function writerOf({ definition, hasKey }: Collection): Writer | undefined {
  return hasKey && !definition.options.readOnly ? definition.writer : undefined;
}

export function permits(collection: Collection, action: string, context: ModelContext, record?: ModelObject): boolean {
  const needsDelete = action === 'deleteAll' || isTrashAction(collection, action);
  if (needsDelete && !permits(collection, 'delete', context, record)) return false;
  const rule = own(collection.definition.options.access?.actions, action) ?? true;
  return collection.canRead(context) && (typeof rule === 'function' ? verdictOf(rule(context, record)) : rule);
}

export function forbidden(context: ModelContext): ForbiddenError {
  return new ForbiddenError(context.locale.t('write.forbidden'));
}

/** For a built-in action, on a record of the action's own collection or a related one. */
export function demand(collection: Collection, action: string, context: ModelContext, record?: ModelObject): void {
  if (!writerOf(collection) || !permits(collection, action, context, record)) throw forbidden(context);
}

/** Whether a rule may look at any field of a record, so that all of them must be read. */
export function rulesReadRecords({ definition: { options } }: Collection): boolean {
  const rules = Object.values(options.access?.actions ?? {});
  return options.validate !== undefined || rules.some((rule) => typeof rule === 'function' && rule.length !== 1);
}

function canBeStored(field: Field): boolean {
  const { relation, options } = field;
  if (!relation || isOwn(field)) return !field.generated && (!field.virtual || options.set !== undefined);
  if (relation.pivot) return writerOf(relation.pivot.collection) !== undefined;
  if (relation.kind === 'manyToMany' || relation.inverse === undefined || !writerOf(relation.target)) return false;
  return relation.kind === 'oneToOne' || Boolean(options.nested);
}

/** The fields that the caller may give a value, in a new record or in one that exists. */
export function writableFields(collection: Collection, creating: boolean, context: ModelContext): Field[] {
  return [...collection.allFields.values()].filter(
    (field) =>
      (creating || !(field.primary || field.discriminator)) &&
      canBeStored(field) &&
      field.name !== collection.definition.options.softDelete &&
      collection.canSee(field, context) &&
      !decide(field.options.readOnly ?? false, context) &&
      // Nested rows can be edited and made without moving any to another parent.
      (field.relation?.kind === 'oneToMany' || !inverseRule(field, 'readOnly', context)),
  );
}

/** A plain `true` is no access rule: it keeps a relation off the screens, for everyone. */
export function isWithheld(field: Field | undefined, context: ModelContext): boolean {
  const rules = [field?.options.hidden, field?.options.readOnly];
  return rules.some((rule) => typeof rule === 'function' && decide(rule, context));
}
