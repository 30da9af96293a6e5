import { z } from 'zod';
import type { Context } from '../../http/context.ts';
import type { Action } from '../../model/action.ts';
import { Collection } from '../../model/collection.ts';
import type { CollectionDefinition } from '../../model/collection-options.ts';
import type { ModelContext } from '../../model/context.ts';
import { ValidationError } from '../../model/errors.ts';
import { collection } from '../../model/plain/collection.ts';
import type { CustomAction } from '../../model/write/actions/custom-action.ts';
import type { Writer } from '../../model/write/writer.ts';
import { ActionForm } from '../../viewports/form/index.ts';
import type { InputOptions } from '../../viewports/form/options.ts';
import { type Gate, unaudited } from '../gate.ts';
import type { Passwords } from '../passwords.ts';

/** What to answer in place of a refused form's usual 422. */
function statusOf(context: ModelContext): { status?: number } {
  return context.once(statusOf, () => ({}));
}

/** The form of one of the account screens. */
export class AccountForm extends ActionForm {
  static override layout = 'auth/form';

  override load(): Promise<void> {
    this.window.status = statusOf(this.context).status ?? this.window.status;
    return super.load();
  }
}

/**
 * The writes of hand-written collections wait in one line. These take long, to hash or to ask a directory, and the
 * store has transactions of its own, so they stay out of it. The store also tells the change feed, which must never
 * get these items: they hold passwords as typed.
 */
export function outOfLine({ definition }: Collection): CollectionDefinition {
  const writer: Writer = { ...(definition.writer as Writer), home: undefined, transaction: (_context, work) => work() };
  return { ...definition, writer };
}

/** An action that belongs to no collection of the app's. A screen makes it for one request, which it may then use. */
export function accountAction(name: string, custom: CustomAction<unknown>): Action {
  const made = collection({ name: 'Account', schema: z.object({}), list: () => [], actions: { [name]: custom } });
  const carrier = new Collection(outOfLine(made));
  unaudited.add(carrier);
  return carrier.actions[name] as Action;
}

export function refuse(message: string, ...path: string[]): never {
  throw new ValidationError([{ path, message }]);
}

export function refuseWith(context: ModelContext, status: number, message: string): never {
  statusOf(context).status = status;
  return refuse(message);
}

export const NEW_PASSWORD = { type: 'password', label: 'auth.new_password' } as const;

export function newPasswordInput({ minLength }: Passwords, c: Context): InputOptions {
  return { confirm: true, help: c.t('auth.password_short', { count: minLength }) };
}

/** Counts an attempt, and refuses one too many. Call the result if the attempt succeeds. */
export async function attempt(gate: Gate, c: Context, purpose: string, name: string): Promise<() => Promise<void>> {
  const { throttle } = gate.store;
  const succeeded = await throttle.attempt(purpose, name, c.clientAddress);
  if (succeeded) return succeeded;
  c.hono.header('Retry-After', String(throttle.seconds));
  return refuseWith(c, 429, c.t('auth.throttled', { count: Math.ceil(throttle.seconds / 60) }));
}
