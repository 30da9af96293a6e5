import type { Original } from '../../input/copy.ts';
import type { InputRules } from '../../input/input-rules.ts';
import type { Action, ActionResult } from '../../model/action.ts';
import type { PropertyAt, Related } from '../../model/domain.ts';
import type { Attributes, FieldScreenOptions, FieldSelection } from '../../model/field-selection.ts';
import type { FieldPath, Selection } from '../../model/query.ts';
import type { ModelObject } from '../../model/record.ts';
import type { Preset } from '../../model/record-input.ts';
import type { ViewPortClass } from '../../stack/viewport.ts';
import type { ContainersAs } from '../containers.ts';
import type { ScreenOptions } from '../screen.ts';
import type { Input, InputSetup } from './input.ts';

/** What a form can change about one of its fields. A relation leads to `R`. */
export interface InputOptions<R = unknown>
  extends FieldScreenOptions<ViewPortClass<Input, [InputSetup]>>,
    InputRules<R> {
  readonly help?: string;
  readonly placeholder?: string;
  readonly autocomplete?: string;
  /**
   * Attributes for its control. A class is added to the skin's.
   * @example { class: 'wide', maxlength: 80 }
   */
  readonly attributes?: Attributes;
  /** The same for the element around its label, control and messages. */
  readonly fieldAttributes?: Attributes;
  /** Relations: `false` leaves out the link that creates a record. */
  readonly newLink?: boolean;
  /**
   * A password, or any other text, must be typed twice.
   * @example fieldOptions: { email: { confirm: true } }
   */
  readonly confirm?: boolean;
  /** The form of a nested record, of each row, or of each link. */
  readonly nested?: NestedFormOptions;
}

/**
 * What an app may configure about a form.
 *
 * @example
 * crud(model.Book, { form: { fields: ['title', 'format'], fieldOptions: { format: { control: 'radio' } } } });
 */
export interface FormOptions<T = unknown> extends Omit<FieldSelection<T, InputOptions>, 'fieldOptions'> {
  readonly fieldOptions?: { readonly [P in FieldPath<T>]?: InputOptions<Related<PropertyAt<T, P>>> } | undefined;
  /**
   * Draws the containers as the steps of a wizard, as tabs or side by side.
   * @example crud(model.Order, { create: { containers, containersAs: 'steps' } });
   */
  readonly containersAs?: 'steps' | ContainersAs | undefined;
  /** The text of the main button: a message id or plain text. */
  readonly okLabel?: string | undefined;
}

export interface NestedFormOptions extends FieldSelection<unknown, InputOptions> {
  readonly blankRows?: number;
  readonly containersAs?: ContainersAs | undefined;
}

export interface ActionFormOptions<T = unknown> extends ScreenOptions, FormOptions<T> {
  /** Undefined is an error as the form is made. It is admitted because any of `collection.actions` may be absent. */
  readonly action: Action | undefined;
  /** The record to act on. The form reads the values that this lacks. */
  readonly record?: ModelObject | undefined;
  /** A bulk action's records. The form states their count, and refuses if that has changed by the time it is sent. */
  readonly selection?: Selection | undefined;
  /** The record must be among these, before the action and after it. */
  readonly within?: Selection | undefined;
  /** Values from the server. Their fields are not in the form. */
  readonly preset?: Preset<T> | undefined;
  /** @internal A record that the new one starts as a copy of. */
  readonly original?: Original | undefined;
  /** Where Cancel leads. */
  readonly closeUri: string;
  /** Where Save leads. By default, to `closeUri`. */
  readonly okUri?: ((result: ActionResult) => string) | undefined;
  /** Where "Save and continue" leads. Without it there is no such button. */
  readonly applyUri?: ((result: ActionResult) => string) | undefined;
}
