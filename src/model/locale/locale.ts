import { cached } from '../bounded-cache.ts';
import type { Collection } from '../collection.ts';
import type { Field } from '../field.ts';
import { builtInCatalog, type Catalog, type Message } from './catalogs.ts';
import { Formats } from './formats.ts';

export type { Message } from './catalogs.ts';

/** An app's messages, by language tag and then by id. */
export type Messages = Readonly<Record<string, Catalog>>;

export type MessageParams = Readonly<Record<string, unknown>>;

export interface LocaleOptions {
  /** A language tag, such as `de-AT`. By default, `en`. */
  readonly locale?: string | undefined;
  /** The IANA zone in which times are shown and typed. By default, `UTC`. */
  readonly timeZone?: string | undefined;
  /** Read once: pass the same object each time, and do not change it afterwards. */
  readonly messages?: Messages | undefined;
}

const KEPT_LOCALES = 200;
const NO_MESSAGES: Messages = {};

/** The text between the placeholders, with their names at the odd places. */
const piecesOf = cached(2000, (text: string): readonly string[] => text.split(/\{(\w+)\}/));

/** Gives the plural form of a number. Asking Intl takes as long as drawing a row of a list. */
type Plurals = (count: number) => Intl.LDMLPluralRule;

function pluralsOf(language: string): Plurals {
  const rules = new Intl.PluralRules([language, 'en']);
  return cached(200, (count: number) => rules.select(count));
}

function readTag(tag: string): Intl.Locale {
  try {
    return new Intl.Locale(tag);
  } catch (cause) {
    throw new Error(`"${tag}" is not a language tag. Write one such as "en", "de" or "pt-BR".`, { cause });
  }
}

function directionOf(locale: Intl.Locale): 'ltr' | 'rtl' {
  type TextInfo = { direction?: string };
  // Node 22 has the getter, and later versions the method.
  const known = locale as { getTextInfo?(): TextInfo; textInfo?: TextInfo };
  return (known.getTextInfo?.() ?? known.textInfo)?.direction === 'rtl' ? 'rtl' : 'ltr';
}

/** `de-AT` gives `en`, `de`, `de-AT`: each overrides the one before. */
function fallbackChain({ baseName }: Intl.Locale): string[] {
  const subtags = baseName.split('-');
  return [...new Set(['en', ...subtags.map((_, index) => subtags.slice(0, index + 1).join('-'))])];
}

/** A language and a time zone: the text, numbers and times that one person reads. */
export class Locale {
  readonly tag: string;
  readonly timeZone: string;
  readonly direction: 'ltr' | 'rtl';
  /** @internal The formatters of the built-in field types. */
  readonly formats: Formats;
  /** A message keeps the plural rules of the language that it is written in, which may be a fallback. */
  readonly #messages = new Map<string, { readonly message: Message; readonly plurals: Plurals }>();
  readonly #fieldLabels = new WeakMap<object, string>();

  /** @internal */
  constructor(tag: string, timeZone: string, messages: Messages) {
    const locale = readTag(tag);
    this.tag = locale.toString();
    this.timeZone = timeZone;
    this.direction = directionOf(locale);
    // Intl's own fallback for a language that it does not know is the server's, which varies.
    this.formats = new Formats(Intl.NumberFormat.supportedLocalesOf(this.tag)[0] ?? 'en', timeZone);
    for (const language of fallbackChain(locale)) {
      const plurals = pluralsOf(language);
      const own = Object.entries(messages).filter(([name]) => readTag(name).baseName === language);
      for (const catalog of [builtInCatalog(language), ...own.map(([, catalog]) => catalog)]) {
        for (const [id, message] of Object.entries(catalog)) this.#messages.set(id, { message, plurals });
      }
    }
  }

  /** The message of that id. Text that is no id comes back as it is, so plain labels pass through. */
  readonly t = (idOrText: string, params?: MessageParams): string => {
    const text = this.#lookUp(idOrText, params?.count) ?? idOrText;
    if (!params) return text;
    const pieces = piecesOf(text);
    let filled = pieces[0] ?? '';
    for (let at = 1; at < pieces.length; at += 2) filled += this.#shown(pieces[at] ?? '', params) + pieces[at + 1];
    return filled;
  };

  /** The message `<owner>.<name>`, else the field's own label, translated. */
  fieldLabel(field: Pick<Field, 'owner' | 'name' | 'label'>): string {
    let label = this.#fieldLabels.get(field);
    if (label === undefined) {
      label = this.#lookUp(`${field.owner}.${field.name}`) ?? this.t(field.label);
      this.#fieldLabels.set(field, label);
    }
    return label;
  }

  /** The message `<name>:singular` or `<name>:plural`, else the collection's own noun, translated. */
  collectionLabel(collection: Pick<Collection, 'name' | 'singular' | 'plural'>, form: 'singular' | 'plural'): string {
    return this.#lookUp(`${collection.name}:${form}`) ?? this.t(collection[form]);
  }

  /** @internal The ids of the messages whose text passes `test`. */
  idsOf(test: (text: string) => boolean): string[] {
    return [...this.#messages.keys()].filter((id) => test(this.t(id)));
  }

  /** With the locale's digits and separators, and never rounded. */
  formatNumber(value: number | bigint): string {
    return this.formats.numbers.format(value);
  }

  #shown(name: string, params: MessageParams): string {
    if (!Object.hasOwn(params, name)) return `{${name}}`;
    const value = params[name];
    return typeof value === 'number' || typeof value === 'bigint' ? this.formatNumber(value) : String(value ?? '');
  }

  #lookUp(id: string, count?: unknown): string | undefined {
    const entry = this.#messages.get(id);
    if (!entry) return undefined;
    const { message, plurals } = entry;
    return typeof message === 'string' ? message : (message[plurals(Number(count))] ?? message.other);
  }
}

const caches = new WeakMap<Messages, (key: string) => Locale>();

/** The same `Locale` for the same options. */
export function localeFor({ locale = 'en', timeZone = 'UTC', messages = NO_MESSAGES }: LocaleOptions = {}): Locale {
  let cache = caches.get(messages);
  if (!cache) {
    cache = cached(KEPT_LOCALES, (key: string) => {
      const end = key.indexOf('\n');
      return new Locale(key.slice(0, end), key.slice(end + 1), messages);
    });
    caches.set(messages, cache);
  }
  return cache(`${locale}\n${timeZone}`);
}
