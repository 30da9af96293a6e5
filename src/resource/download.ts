import { hash } from 'node:crypto';
import { contentDisposition } from '../http/attachment.ts';
import type { Context } from '../http/context.ts';
import { WITH_TRASHED } from '../model/trash.ts';
import { sniffImageType } from '../model/types/image.ts';
import { readStoredFile } from '../model/write/commit/files.ts';
import type { Resource } from './resource.ts';

/** The content of a file field. Only bytes that are a raster image are shown; the rest can only be saved. */
export async function download(c: Context, { collection }: Resource): Promise<Response> {
  const record = c.recordOf(collection);
  const path = collection.visiblePath(c.captures.field ?? '', c);
  if (path?.field.type.storage !== 'file' || path.through.length > 0) return c.notFound();
  const file = (await readStoredFile(collection, record.key, path.field, c, WITH_TRASHED)) ?? c.notFound();
  const imageType = sniffImageType(file.bytes);
  const name =
    file.name ?? `${collection.name}-${record.segment}-${path.path}${imageType ? `.${imageType.split('/')[1]}` : ''}`;
  const etag = `"${hash('sha256', file.bytes, 'base64url')}"`;
  if (c.req.header('if-none-match')?.includes(etag))
    return new Response(null, { status: 304, headers: { ETag: etag } });
  return new Response(file.bytes as Uint8Array<ArrayBuffer>, {
    headers: {
      ETag: etag,
      'Content-Type': imageType ?? 'application/octet-stream',
      'Content-Disposition': contentDisposition(imageType ? 'inline' : 'attachment', name),
      'Content-Security-Policy': "sandbox; default-src 'none'",
    },
  });
}
