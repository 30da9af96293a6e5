import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import type { output, ZodObject, ZodType, z } from 'zod';
import { readTextFile } from '../../skin/text-file.ts';
import { didYouMean } from '../../stack/did-you-mean.ts';
import { snakeCase } from '../../stack/layout-names.ts';
import { applySettings, schemaOfSettings } from './config-class.ts';
import { bestReading, listReadingsOf, readingsOf } from './from-text.ts';

export interface ConfigOptions {
  /** A JSON file. It need not exist, unless the variable `<prefix>CONFIG` names it, which overrides this. */
  readonly file?: string | URL | undefined;
  /** Starts the name of each variable: with `SHOP_`, `mail.fromAddress` is `SHOP_MAIL_FROM_ADDRESS`. `APP_` by default. */
  readonly prefix?: string | undefined;
  /** `process.env` by default. */
  readonly env?: Readonly<Record<string, string | undefined>> | undefined;
}

type ConfigValues = Record<string, unknown>;
type Frozen<T> = T extends Date | URL | ((...parameters: never) => unknown)
  ? T
  : T extends object
    ? { readonly [K in keyof T]: Frozen<T[K]> }
    : T;

type Loaded<S> = S extends new () => infer T ? Readonly<T> : Frozen<output<S>>;

function isSettings(value: unknown): value is ConfigValues {
  return typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype;
}

/** The object schema that `schema` is, or wraps as optional, with a default or with a transform. */
function groupIn(schema: z.core.$ZodType): ZodObject | undefined {
  const { def } = (schema as z.core.$ZodTypes)._zod;
  if (def.type === 'pipe') return groupIn(def.in);
  return def.type === 'object' ? (schema as ZodObject) : 'innerType' in def ? groupIn(def.innerType) : undefined;
}

function hasTransform(schema: z.core.$ZodType): boolean {
  const { def } = (schema as z.core.$ZodTypes)._zod;
  return def.type === 'pipe' || ('innerType' in def && hasTransform(def.innerType));
}

function freeze<T>(value: T): T {
  if (!Array.isArray(value) && !isSettings(value)) return value;
  for (const inner of Object.values(value)) freeze(inner);
  return Object.freeze(value);
}

/** Mistakes never quote a value, because it may be a secret. */
function readSettings(file: string): ConfigValues {
  const text = readTextFile(file);
  let settings: unknown;
  try {
    settings = text.trim() === '' ? {} : JSON.parse(text);
  } catch (error) {
    const line = /\(line (\d+) column/.exec(String(error))?.[1];
    throw new Error(
      `${file}${line ? `:${line}` : ''}: this is not valid JSON. Look for a comment, a stray comma or a missing quote.`,
    );
  }
  if (!isSettings(settings)) throw new Error(`${file}: a config file holds one JSON object, in { }.`);
  return settings;
}

function readVariable(schema: ZodType, text: string): unknown {
  const readings = [...readingsOf(text)];
  try {
    if (/^[[{]/.test(text)) readings.push(JSON.parse(text));
  } catch {
    // It may still be text that merely starts with a bracket.
  }
  return bestReading(schema, [...readings, ...listReadingsOf(text.split(',').map((item) => item.trim()))]);
}

/** Lays the environment over a file's settings. */
class Merger {
  readonly mistakes: string[] = [];
  /** By the dotted path of each setting: its variable, and whether that is set. */
  readonly variables = new Map<string, { readonly name: string; readonly set: boolean }>();
  readonly #env: NonNullable<ConfigOptions['env']>;
  readonly #prefix: string;
  readonly #file: string | undefined;

  constructor(env: NonNullable<ConfigOptions['env']>, prefix: string, file: string | undefined) {
    this.#env = env;
    this.#prefix = prefix;
    this.#file = file;
  }

  merge(group: ZodObject, given: ConfigValues, path: readonly string[]): ConfigValues {
    const names = Object.keys(group.shape);
    for (const name of group.def.catchall ? [] : Object.keys(given)) {
      if (!names.includes(name) && !name.startsWith('$'))
        this.mistakes.push(
          `${[...path, name].join('.')} (in ${this.#file}): there is no such setting.${didYouMean(name, names)}`,
        );
    }
    const own = names.map((name) => [
      name,
      this.#value(group.shape[name], Object.hasOwn(given, name) ? given[name] : undefined, [...path, name]),
    ]);
    return { ...given, ...Object.fromEntries(own.filter(([, value]) => value !== undefined)) };
  }

  #value(schema: ZodType, given: unknown, path: readonly string[]): unknown {
    const steps = path.map((step) => snakeCase(step).replace(/\W/g, '_'));
    const name = this.#prefix + steps.join('_').toUpperCase();
    const text = this.#env[name];
    // A group with a transform can also be given whole, as JSON in one variable.
    const group = text && hasTransform(schema) ? undefined : groupIn(schema);
    if (group && (given === undefined || isSettings(given))) {
      const merged = this.merge(group, given ?? {}, path);
      const absent = schema.safeParse(undefined);
      if (absent.success && given === undefined && Object.keys(merged).length === 0) return undefined;
      // One setting of a group must not lose the others the group's own default, unless that is a transform's result.
      const { def } = (schema as unknown as z.core.$ZodTypes)._zod;
      const fills = def.type === 'prefault' || (def.type === 'default' && !hasTransform(schema));
      return fills ? { ...Object(def.defaultValue), ...merged } : merged;
    }
    this.variables.set(path.join('.'), { name, set: Boolean(text) });
    return text ? readVariable(schema, text) : given;
  }
}

function readConfig(schema: ZodType, options: ConfigOptions): unknown {
  const group = groupIn(schema);
  if (!group) throw new TypeError('loadConfig takes a class, or a z.object() with or without a transform.');
  const { prefix = 'APP_', env = process.env } = options;
  const named = env[`${prefix}CONFIG`];
  const file = named || (options.file instanceof URL ? fileURLToPath(options.file) : options.file);
  const exists = file !== undefined && existsSync(file);
  if (named && !exists) throw new Error(`${prefix}CONFIG names the file ${named}, which does not exist.`);
  const merger = new Merger(env, prefix, file);
  const parsed = schema.safeParse(merger.merge(group, exists ? readSettings(file) : {}, []), { reportInput: true });
  const refusals = (parsed.error?.issues ?? []).map(({ path, message, input }) => {
    const setting = path.map(String).join('.');
    const variable = path.map((_, end) => merger.variables.get(path.slice(0, end + 1).join('.'))).find(Boolean);
    if (variable?.set) return `${setting} (from ${variable.name}): ${message}`;
    if (variable && input === undefined)
      return `${setting}: it has no value. Set ${variable.name}${file ? `, or add it to ${file}` : ''}.`;
    return `${setting || 'the config'}${exists ? ` (in ${file})` : ''}: ${message}`;
  });
  const mistakes = [...merger.mistakes, ...refusals];
  if (mistakes.length > 0) throw new Error(['The config has mistakes:', ...mistakes].join('\n  '));
  return parsed.data;
}

/**
 * An app's settings: the schema's defaults, under a file, under the environment. Throws one error that lists every
 * mistake. Call it in a module of its own, which the app and its scripts import.
 *
 * @example
 * const config = loadConfig(z.object({ port: z.int().default(3000) }), { prefix: 'SHOP_' }); // reads SHOP_PORT
 *
 * @example
 * class Config {
 *   port = 3000;
 * }
 * const config = loadConfig(Config);
 */
export function loadConfig<S extends ZodType | (new () => object)>(given: S, options?: ConfigOptions): Loaded<S>;
export function loadConfig(given: ZodType | (new () => object), options: ConfigOptions = {}): unknown {
  if (typeof given !== 'function') return freeze(readConfig(given, options));
  const config = new given();
  applySettings(config, Object(readConfig(schemaOfSettings(config), options)));
  for (const value of Object.values(config)) freeze(value);
  return Object.freeze(config);
}
