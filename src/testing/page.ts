import { type HTMLElement, parse } from 'node-html-parser';
import type { TestClient } from './client.ts';
import { named, nameOf, textOf } from './elements.ts';
import { type FieldValues, TestForm } from './form.ts';

/**
 * An answer from the app, read as a person would read it.
 *
 * @example
 * const list = await testClient(app).get('/book');
 * assert.equal(list.rows[0]?.Title, 'Tides');
 * const form = await list.row('Tides').follow('Edit');
 */
export class TestPage {
  readonly status: number;
  readonly headers: Headers;
  /** The path and query at which it was reached, after redirects. */
  readonly uri: string;
  /** The body as it was sent. */
  readonly body: string;
  readonly #client: TestClient;
  readonly #response: Response;
  #parsed: HTMLElement | undefined;
  #scope: HTMLElement | undefined;

  constructor(client: TestClient, uri: string, response: Response, body: string) {
    this.status = response.status;
    this.headers = response.headers;
    this.uri = uri;
    this.body = body;
    this.#client = client;
    this.#response = response;
  }

  get #root(): HTMLElement {
    this.#parsed ??= parse(this.body, {
      blockTextElements: { script: true, style: true, textarea: true, template: false },
    });
    return this.#parsed;
  }

  get #within(): HTMLElement {
    return this.#scope ?? this.#root;
  }

  get title(): string {
    return textOf(this.#root.querySelector('title'));
  }

  get heading(): string {
    return textOf(this.#within.querySelector('h1') ?? this.#within.querySelector('h2'));
  }

  /** What is in `<main>`, or else on the whole page. */
  get text(): string {
    return textOf(this.#within.querySelector('main') ?? this.#within);
  }

  get flashes(): string[] {
    return this.texts('.flash, [data-flash]');
  }

  /** The lines of a form's error summary. */
  get errors(): string[] {
    return this.texts('.error-summary li, [data-error-summary] li');
  }

  /** A record's fields, by their labels. */
  get fields(): Record<string, string> {
    return Object.fromEntries(
      this.#within.querySelectorAll('dt').map((term) => [textOf(term), textOf(term.nextElementSibling)]),
    );
  }

  /** The rows of the first table, each by the column headings, without its checkbox and its links. */
  get rows(): Record<string, string>[] {
    const table = this.#within.querySelector('table');
    const cellsOf = (row: HTMLElement | null | undefined): string[] =>
      (row?.children ?? [])
        .filter((cell) => !cell.matches('.select, .row-actions, [data-select], [data-row-actions]'))
        .map(textOf);
    const headings = cellsOf(table?.querySelector('thead tr'));
    return (table?.querySelectorAll('tbody tr:not(.totals-row, [data-totals-row])') ?? []).map((row) =>
      Object.fromEntries(cellsOf(row).map((text, index) => [headings[index], text])),
    );
  }

  /** The text of each element that a CSS selector matches. */
  texts(selector: string): string[] {
    return this.#within.querySelectorAll(selector).map(textOf);
  }

  /** The part of the page under the heading `name`, such as a related list. */
  section(name: string): TestPage {
    const [heading] = named(this.#within.querySelectorAll('h1, h2, h3'), textOf, name, 'heading');
    return this.#narrowed(heading.closest('section') ?? heading.parentNode);
  }

  /** The table row that has a cell with this text. */
  row(text: string): TestPage {
    const [cell] = named(this.#within.querySelectorAll('tbody td'), textOf, text, 'cell');
    return this.#narrowed(cell.parentNode);
  }

  /** Where the link with this text leads. */
  link(text: string): string {
    const links = this.#within.querySelectorAll('a[href]');
    return named(links, (link) => nameOf(link, this.#root), text, 'link')[0].getAttribute('href') ?? '';
  }

  follow(text: string): Promise<TestPage> {
    return this.#client.get(this.#resolve(this.link(text)));
  }

  /** The form that has this button; by default, the first form of an action, else the first that posts. */
  form(button?: string): TestForm {
    const form =
      button === undefined
        ? ['form[data-form]', 'main form[method=post]', 'form']
            .map((each) => this.#within.querySelector(each))
            .find(Boolean)
        : named(
            this.#within.querySelectorAll('form button'),
            (each) => nameOf(each, this.#root),
            button,
            'button',
          )[0].closest('form');
    if (!form) throw new Error(`${this.uri} has no form.`);
    return new TestForm(form, this.#root, (action, method, body) => {
      const uri = this.#resolve(action);
      return method === 'GET' ? this.#client.get(`${uri.split('?')[0]}?${body}`) : this.#client.post(uri, body);
    });
  }

  /** Fills in the form that has this button, and presses it. */
  submit(button: string, values: FieldValues = {}): Promise<TestPage> {
    return this.form(button).fill(values).submit(button);
  }

  #resolve(reference: string): string {
    return new URL(reference, this.#client.origin + this.uri).href;
  }

  #narrowed(scope: HTMLElement | null): TestPage {
    const page = new TestPage(this.#client, this.uri, this.#response, this.body);
    page.#parsed = this.#root;
    page.#scope = scope ?? undefined;
    return page;
  }
}
