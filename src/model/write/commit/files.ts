import { randomBytes } from 'node:crypto';
import { mkdir, open, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { extname, join, resolve, sep } from 'node:path';
import type { Collection } from '../../collection.ts';
import type { ModelContext } from '../../context.ts';
import type { Field } from '../../field.ts';
import type { Selection } from '../../query.ts';
import { resolveSelection } from '../../query-resolution.ts';
import type { FileContent, FileInfo, Key } from '../../record.ts';
import type { Transaction } from './transaction.ts';

/** What a name made by `storedName` starts with. */
const GENERATED = /^[\da-f]{20}-(?=[^/\\]*$)/;
/** File systems allow 255. */
const MAX_NAME_BYTES = 200;

/** Random, so that it replaces no other file, and ending in as much of the upload's own name as is safe and fits. */
function storedName(field: Field, original: string): string {
  const prefix = `${randomBytes(10).toString('hex')}-`;
  const base = original.toWellFormed().normalize().split(/[/\\]/).at(-1) ?? '';
  const safe = base.replace(/[\p{Cc}\p{Cf}<>:"|?*]/gu, '_').replace(/[. ]+$/, '') || 'file';
  const extension = extname(safe).length <= 10 ? extname(safe) : '';
  const stem = [...safe.slice(0, safe.length - extension.length)].slice(0, MAX_NAME_BYTES);
  const name = (): string => prefix + stem.join('') + extension;
  const fits = (): boolean => Buffer.byteLength(name()) <= Math.min(MAX_NAME_BYTES, field.maxLength ?? Infinity);
  while (stem.length > 0 && !fits()) stem.pop();
  return name();
}

/** The name that a file in a folder was uploaded under. */
export function originalName(stored: string): string {
  return stored.replace(GENERATED, '');
}

/** A committed row must never name a file that a crash has lost, and a file with its final name must be whole. */
async function writeWhole(folder: string, name: string, bytes: Uint8Array): Promise<void> {
  const partial = join(folder, `.${randomBytes(10).toString('hex')}.partial`);
  try {
    await writeFile(partial, bytes, { flag: 'wx', flush: true });
    await rename(partial, join(folder, name));
  } catch (error) {
    await rm(partial, { force: true });
    throw error;
  }
  // The new name is kept in the folder. Windows and some network file systems cannot flush one.
  const entries = await open(folder).catch(() => undefined);
  await entries?.sync().catch(() => undefined);
  await entries?.close();
}

/** What a file field stores for an upload: its content, or with a `folder` the name of the file written there. */
export async function keepUpload(
  transaction: Transaction,
  field: Field,
  upload: Blob | Uint8Array,
): Promise<FileContent | string> {
  const bytes = upload instanceof Blob ? new Uint8Array(await upload.arrayBuffer()) : upload;
  const name = upload instanceof File ? upload.name : undefined;
  const { folder } = field.options;
  if (folder === undefined) return { bytes, name };
  const stored = storedName(field, name ?? '');
  await mkdir(folder, { recursive: true });
  transaction.afterRollback.push(() => rm(join(folder, stored), { force: true }));
  await writeWhole(folder, stored, bytes);
  return stored;
}

/** The column's text, from the value of a file field that has a `folder`. */
function nameIn(value: unknown): string | undefined {
  const info = value as FileInfo | null | undefined;
  return typeof value === 'string' ? value : (info?.version ?? info?.name);
}

/** Removes a replaced file after the commit. One that something else put in the folder may be shared, so it stays. */
export function discardFile(transaction: Transaction, { options: { folder } }: Field, value: unknown): void {
  const name = nameIn(value);
  if (folder === undefined || name === undefined || !GENERATED.test(name)) return;
  transaction.discards.push(() => rm(join(folder, name), { force: true }));
}

export async function readStoredFile(
  collection: Collection,
  key: Key,
  field: Field,
  context: ModelContext,
  within: Selection = {},
): Promise<FileContent | undefined> {
  const { folder } = field.options;
  if (folder === undefined) {
    return collection.definition.source.readFile(
      resolveSelection(collection, { ...within, keys: [key] }, context),
      field,
      context,
    );
  }
  const name = nameIn((await collection.get(key, { ...within, fields: [field.name] }, context))?.values[field.name]);
  if (!name || name.includes('\0')) return undefined;
  const path = resolve(folder, name);
  if (!path.startsWith(resolve(folder) + sep)) return undefined;
  try {
    return { bytes: await readFile(path), name: originalName(name.split(/[/\\]/).at(-1) ?? name) };
  } catch (error) {
    const missing = ['ENOENT', 'ENOTDIR', 'EISDIR', 'ENAMETOOLONG'];
    if (missing.includes((error as NodeJS.ErrnoException).code ?? '')) return undefined;
    throw error;
  }
}
