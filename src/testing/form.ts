import type { HTMLElement } from 'node-html-parser';
import { named, nameOf, textOf } from './elements.ts';
import type { TestPage } from './page.ts';

/**
 * Text for an input, an option's label for a select or a radio group, true or false for a checkbox, the labels to
 * tick for a group of checkboxes, a File for an upload, or the values for the fields of a nested group.
 */
export type FieldValue = string | number | boolean | File | readonly string[] | FieldValues;

export interface FieldValues {
  readonly [label: string]: FieldValue;
}

type Send = (uri: string, method: string, body: URLSearchParams | FormData) => Promise<TestPage>;

const CONTROLS = 'input, select, textarea';

function typeOf(control: HTMLElement): string {
  return control.tagName === 'INPUT' ? (control.getAttribute('type') ?? 'text') : control.tagName.toLowerCase();
}

function optionValue(option: HTMLElement): string {
  return option.getAttribute('value') ?? textOf(option);
}

/** A form on a page, to be filled in by its labels and sent as a browser would send it. */
export class TestForm {
  readonly #form: HTMLElement;
  readonly #root: HTMLElement;
  readonly #send: Send;
  readonly #typed = new Map<HTMLElement, string | File | boolean>();

  constructor(form: HTMLElement, root: HTMLElement, send: Send) {
    this.#form = form;
    this.#root = root;
    this.#send = send;
  }

  fill(values: FieldValues): this {
    this.#fillAll(values, this.#own(`${CONTROLS}, fieldset`));
    return this;
  }

  /** What the field with this label holds: its text, the label of its chosen option, or whether it is ticked. */
  value(label: string): string | boolean {
    const [control] = this.#labelled(this.#own(CONTROLS), label);
    const type = typeOf(control);
    if (type === 'checkbox' || type === 'radio') return this.#checked(control);
    const value = String(this.#current(control));
    return type === 'select'
      ? textOf(control.querySelectorAll('option').find((option) => optionValue(option) === value))
      : value;
  }

  /** Presses the button with this label, or else the form's first. */
  submit(button?: string): Promise<TestPage> {
    const buttons = this.#own('button').filter((each) => each.getAttribute('type') !== 'button');
    const [pressed] =
      button === undefined ? buttons : named(buttons, (each) => nameOf(each, this.#root), button, 'button');
    const attribute = (name: string): string | undefined =>
      pressed?.getAttribute(`form${name}`) ?? this.#form.getAttribute(name);
    const body = attribute('enctype') === 'multipart/form-data' ? new FormData() : new URLSearchParams();
    for (const control of [...this.#own(CONTROLS), ...(pressed ? [pressed] : [])]) {
      const name = control.getAttribute('name');
      const type = typeOf(control);
      if (!name || type === 'submit' || control.hasAttribute('disabled')) continue;
      if ((type === 'checkbox' || type === 'radio') && !this.#checked(control)) continue;
      const value = this.#current(control);
      if (typeof value === 'string') body.append(name, value.replace(/\r\n?|\n/g, '\r\n'));
      else if (body instanceof FormData) body.append(name, value);
    }
    return this.#send(attribute('action') ?? '', attribute('method')?.toUpperCase() ?? 'GET', body);
  }

  /** The form's elements, with those elsewhere on the page that name it in their `form` attribute. */
  #own(selector: string): HTMLElement[] {
    return this.#root.querySelectorAll(selector).filter((element) => {
      const owner = element.getAttribute('form');
      return owner === undefined ? element.closest('form') === this.#form : owner === this.#form.id;
    });
  }

  #labelled(elements: readonly HTMLElement[], label: string): [HTMLElement, ...HTMLElement[]] {
    const visible = elements.filter((element) => typeOf(element) !== 'hidden');
    return named(visible, (element) => nameOf(element, this.#root), label, 'field labelled');
  }

  #fillAll(values: FieldValues, elements: readonly HTMLElement[]): void {
    for (const [label, value] of Object.entries(values)) {
      const found = this.#labelled(elements, label);
      // A container or a step may be called like one of its fields.
      const takesText = (each: HTMLElement): boolean => !/^(fieldset|radio|checkbox)$/.test(typeOf(each));
      const control = typeof value === 'object' ? undefined : found.find(takesText);
      this.#fillOne(control ?? found[0], value, label);
    }
  }

  #fillOne(element: HTMLElement, value: FieldValue, label: string): void {
    const type = typeOf(element);
    if (type === 'fieldset') {
      const inside = element.querySelectorAll(`${CONTROLS}, fieldset`);
      if (typeof value === 'string') this.#fillAll({ [value]: true }, inside);
      else if (Array.isArray(value)) {
        for (const box of inside) if (typeOf(box) === 'checkbox') this.#typed.set(box, false);
        this.#fillAll(Object.fromEntries(value.map((each) => [each, true])), inside);
      } else this.#fillAll(value as FieldValues, inside);
    } else if (type === 'checkbox' || type === 'radio') {
      if (typeof value !== 'boolean') throw new Error(`"${label}" is a ${type}: give it true or false.`);
      const others =
        type === 'radio'
          ? this.#own('input').filter((each) => each.getAttribute('name') === element.getAttribute('name'))
          : [];
      for (const other of others) this.#typed.set(other, false);
      this.#typed.set(element, value);
    } else if (type === 'select') {
      this.#typed.set(
        element,
        optionValue(named(element.querySelectorAll('option'), textOf, String(value), `option in "${label}" called`)[0]),
      );
    } else this.#typed.set(element, value instanceof File ? value : String(value));
  }

  #checked(control: HTMLElement): boolean {
    return Boolean(this.#typed.get(control) ?? control.hasAttribute('checked'));
  }

  #current(control: HTMLElement): string | File {
    const typed = this.#typed.get(control);
    if (typed !== undefined && typeof typed !== 'boolean') return typed;
    const type = typeOf(control);
    if (type === 'file') return new File([], '', { type: 'application/octet-stream' });
    if (type === 'textarea') return control.text.replace(/^\r?\n/, '');
    if (type !== 'select')
      return control.getAttribute('value') ?? (type === 'checkbox' || type === 'radio' ? 'on' : '');
    const option = control.querySelector('option[selected]') ?? control.querySelector('option');
    return option ? optionValue(option) : '';
  }
}
