import type { InputReader } from '../../input/reader.ts';
import type { Action } from '../../model/action.ts';
import type { ModelContext } from '../../model/context.ts';
import { ConflictError, type ValidationError } from '../../model/errors.ts';
import type { Problem } from './problems.ts';
import type { FormPlace } from './scope.ts';

interface Unplaced {
  readonly problems: readonly Problem[];
  /** How many records a bulk action would reach now, if that has changed. */
  readonly count: number | undefined;
}

/** The label of a field that is not in the form. */
function labelOf(action: Action, name: string | number | undefined, context: ModelContext): string | undefined {
  const field = action.editsRecord && typeof name === 'string' ? action.collection.allFields.get(name) : undefined;
  return field && action.collection.canSee(field, context) ? context.locale.fieldLabel(field) : undefined;
}

/** Leads each issue of a refused save to the input that it came from, and gives those that have none. */
export function placeIssues(
  error: ValidationError | ConflictError,
  reader: InputReader<FormPlace>,
  action: Action,
  context: ModelContext,
): Unplaced {
  const problems: Problem[] = [];
  let count: number | undefined;
  for (const issue of [...(error instanceof ConflictError ? error.conflicts : []), ...error.issues]) {
    const { path, message } = issue;
    const part = reader.locate(path)?.place;
    if (!part) {
      problems.push({ label: labelOf(action, path[0], context), message, target: undefined });
      if ('current' in issue && typeof issue.current === 'number') count = issue.current;
    } else if ('current' in issue) part.conflictWith(issue.current, message);
    else part.errors.push(message);
  }
  return { problems, count };
}
