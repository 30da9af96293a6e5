import { allPlans, type BlockPlan, takesUploads } from '../../input/plan.ts';
import type { ActionForm } from './action-form.ts';
import { FieldBlock } from './block.ts';
import { Room } from './room.ts';
import type { FormScope } from './scope.ts';
import { Seal } from './shown.ts';
import { Suggestions } from './suggestions.ts';

/** What the parts of `form` share, and the viewport that answers its pickers' searches. */
export function createScope(form: ActionForm, plan: BlockPlan): { scope: FormScope; suggestions: Suggestions } {
  const { action, context, options } = form;
  const subject = [action.collection.name, action.name, options.record?.segment ?? null, context.user?.id ?? null];
  const seal = new Seal(context, subject);
  const pickers = allPlans(plan).filter(({ related }) => related);
  const suggestions = new Suggestions(pickers, seal);
  const prefix = form.eventId('field.');
  const scope: FormScope = {
    context,
    seal,
    locale: context.locale,
    room: new Room(context.limits, takesUploads(plan)),
    isCopy: options.original !== undefined,
    rows: 0,
    overLimit: [],
    withdrawn: [],
    focus: undefined,
    steps: undefined,
    mayDrop: (input) => form.problems.length === 0 && (scope.steps?.shows(input) ?? true),
    nameOf: (path) => prefix + path,
    lookupOf: (each) => suggestions.lookupOf(each),
    createBlock: (setup) => new FieldBlock({ ...setup, scope }),
  };
  return { scope, suggestions };
}
