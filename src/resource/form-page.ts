import type { output, ZodObject } from 'zod';
import type { Context } from '../http/context.ts';
import { type Controller, type ControllerOptions, controller } from '../http/controller.ts';
import { offers } from '../http/screen-finder.ts';
import type { Action } from '../model/action.ts';
import { namedFields } from '../model/field-selection.ts';
import { action, type CollectionActionOptions } from '../model/write/actions/custom-action.ts';
import { loneAction } from '../model/write/actions/lone-action.ts';
import { didYouMean } from '../stack/did-you-mean.ts';
import { ActionForm } from '../viewports/form/index.ts';
import type { FormScreen } from './options.ts';

/** The options of `form`: those of a controller, of an action, and of a form's screen. */
export interface FormPageOptions<S extends ZodObject>
  extends Pick<ControllerOptions, 'label' | 'group' | 'icon' | 'require' | 'public' | 'base'>,
    Pick<CollectionActionOptions<NoInfer<S>>, 'fields'>,
    Omit<FormScreen<NoInfer<output<S>>>, 'fields' | 'opens'> {
  /** What it asks for. */
  readonly input: S;
  /** Gets valid input. It may throw a `ValidationError`, and return a message, a `File` or `goTo(…)`. */
  apply(input: output<S>, c: Context): unknown;
  /** Where Send and Cancel lead: a path from the app's root. By default `return_to`, or else the root, or the form itself. */
  readonly closeUri?: string | undefined;
}

/** What the start-up check looks at, by the controller that `form` made. */
export const formPages = new WeakMap<Controller, { readonly action: Action; readonly screen: FormScreen }>();

/** The app's root, unless it has no page for this caller, as when only the form is public. */
function homeOf(c: Context): string {
  const root = c.routing.route?.chain[0];
  return root && offers(c, root) ? '/' : c.window.path;
}

/**
 * A page with a form that no collection stands behind.
 *
 * @example
 * const contact = form({
 *   title: 'Contact us',
 *   input: z.object({ email: z.email(), message: z.string().meta({ type: 'text' }) }),
 *   apply: ({ email, message }) => console.log(email, message),
 * });
 */
export function form<S extends ZodObject>(options: FormPageOptions<S>): Controller {
  const { label, group, icon, require, public: open, base, input, fields, apply, closeUri, ...rest } = options;
  const names = Object.keys(input?.shape ?? {});
  if (names.length === 0 || typeof apply !== 'function') {
    throw new TypeError('form() needs "input", a z.object() with at least one member, and "apply", a function.');
  }
  const screen = rest as FormScreen;
  const stray = namedFields(screen).find((name) => !names.includes(name));
  if (stray !== undefined) throw new Error(`The input of a form has no field "${stray}".${didYouMean(stray, names)}`);
  const send = loneAction(
    action({
      on: 'collection',
      label: 'form.send',
      input,
      fields,
      apply: (values, c) => apply(values as output<S>, c as Context),
    }),
  );
  const index = (c: Context): void => {
    const { viewport = ActionForm, preset, ...own } = screen;
    const back = closeUri ?? c.returnTo ?? homeOf(c);
    const okUri = (): string => c.redirectTo ?? back;
    c.pushViewport(viewport, { title: label, ...own, action: send, preset: preset?.(c), closeUri: back, okUri });
  };
  const made = controller({ label, group, icon, require, public: open, base, index });
  formPages.set(made, { action: send, screen });
  return made;
}
