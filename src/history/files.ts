import { resolve } from 'node:path';
import { type Change, type FileInfo, type ModelContext, type StoredRow, valuesOfRow } from 'viewstack';
import type { HistoryTables } from './tables.ts';

/** Viewstack starts the name of an upload so. Any other file may be shared, and is never removed. */
const UPLOADED = /^[\da-f]{20}(?=-[^/\\]*$)/;

function uploadsIn({ collection, fields }: Change, row: StoredRow | undefined, context: ModelContext) {
  return fields.flatMap((name) => {
    const folder = collection?.allFields.get(name)?.options.folder;
    if (!collection || folder === undefined) return [];
    const info = valuesOfRow(collection, row, context, [name])[name] as FileInfo | null | undefined;
    const stored = info?.version ?? info?.name ?? '';
    const [token] = UPLOADED.exec(stored) ?? [];
    return token === undefined ? [] : { token, path: resolve(folder, stored) };
  });
}

/** Notes the files that only the history needs after this change, so that they go when it does. */
export async function noteFiles(
  { db }: HistoryTables,
  change: Change,
  place: { readonly entry: number; readonly position: number },
  context: ModelContext,
): Promise<void> {
  const [released, taken] = [uploadsIn(change, change.before, context), uploadsIn(change, change.after, context)];
  const tokens = [...released, ...taken].map(({ token }) => token);
  if (tokens.length === 0) return;
  await db.deleteFrom('history_file').where('token', 'in', tokens).execute();
  const loose = new Map(released.map((file) => [file.token, { ...file, ...place }]));
  for (const { token } of taken) loose.delete(token);
  if (loose.size > 0)
    await db
      .insertInto('history_file')
      .values([...loose.values()])
      .execute();
}
