import { z } from 'zod';
import type { Action } from '../../action.ts';
import { modelContext } from '../../context.ts';
import { ValidationError } from '../../errors.ts';
import { collection } from '../../plain/collection.ts';
import { planRelation } from '../relations/index.ts';
import { Save } from '../save.ts';
import { ActionInput } from './action-input.ts';
import { Answers } from './answer.ts';
import type { CustomAction } from './custom-action.ts';

const NAME = 'send';

/**
 * An action that belongs to no collection of the app's. It opens no transaction, so it may wait for a mail server
 * without holding anything up, and each action that it calls is committed and recorded under its own name.
 */
export function loneAction(custom: CustomAction<unknown>): Action {
  const carrier = collection({ name: 'Form', schema: z.object({}), list: () => [], actions: { [NAME]: custom } });
  const asked = new ActionInput(carrier, NAME, custom);
  return {
    ...carrier.actions[NAME],
    async run(input, call = {}) {
      const save = new Save(call, call.context ?? modelContext(), false, planRelation);
      const values = await asked.read(save, input);
      if (save.issues.length > 0) throw new ValidationError(save.issues);
      const answers = new Answers(carrier, save.context);
      answers.add(await custom.apply(undefined, values, save.context));
      return { message: save.context.locale.t('form.sent'), ...answers.result };
    },
  };
}
