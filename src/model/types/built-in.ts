import { array } from './array.ts';
import { bigint } from './bigint.ts';
import { boolean } from './boolean.ts';
import { bytes } from './bytes.ts';
import { collection } from './collection.ts';
import { date } from './date.ts';
import { datetime } from './datetime.ts';
import { decimal } from './decimal.ts';
import { typesByName } from './define.ts';
import { email } from './email.ts';
import { enumeration } from './enum.ts';
import { file } from './file.ts';
import { hidden } from './hidden.ts';
import { image } from './image.ts';
import { integer } from './integer.ts';
import { json } from './json.ts';
import { markdown } from './markdown.ts';
import { number } from './number.ts';
import { password } from './password.ts';
import { relation } from './relation.ts';
import { string } from './string.ts';
import { text } from './text.ts';
import { time } from './time.ts';
import { timeRange } from './time-range.ts';
import { unknown } from './unknown.ts';
import { url } from './url.ts';
import { uuid } from './uuid.ts';

export { resolveType } from './define.ts';

/**
 * The built-in types, for a type of one's own that calls its parent.
 *
 * @example
 * const weight = fieldType<number>({
 *   name: 'weight',
 *   parent: 'number',
 *   show: (value, field, locale) => `${fieldTypes.number.show(value, field, locale)} kg`,
 * });
 */
export const fieldTypes = Object.freeze({
  string,
  text,
  markdown,
  email,
  url,
  uuid,
  hidden,
  password,
  number,
  integer,
  bigint,
  decimal,
  boolean,
  enum: enumeration,
  date,
  datetime,
  time,
  time_range: timeRange,
  json,
  array,
  bytes,
  file,
  image,
  relation,
  collection,
  unknown,
});

export type BuiltInTypeName =
  | 'string'
  | 'text'
  | 'markdown'
  | 'email'
  | 'url'
  | 'uuid'
  | 'hidden'
  | 'password'
  | 'number'
  | 'integer'
  | 'bigint'
  | 'decimal'
  | 'boolean'
  | 'enum'
  | 'date'
  | 'datetime'
  | 'time'
  | 'time_range'
  | 'json'
  | 'array'
  | 'bytes'
  | 'file'
  | 'image'
  | 'relation'
  | 'collection'
  | 'unknown';

for (const type of Object.values(fieldTypes satisfies Record<BuiltInTypeName, unknown>))
  typesByName.set(type.name, type);
