import { contentDisposition } from '../../http/attachment.ts';
import type { Context } from '../../http/context.ts';
import { pathLabel, visibleSort } from '../../listing/shown-fields.ts';
import { everyBatch } from '../../model/batches.ts';
import { isAbandonment } from '../../model/context.ts';
import type { Query } from '../../model/query.ts';
import type { ModelObject } from '../../model/record.ts';
import { exportValue } from '../../model/types/values.ts';
import { exportedPaths } from '../../resource/fields.ts';
import { optionsOf } from '../../resource/options.ts';
import type { Resource } from '../../resource/resource.ts';
import { criteriaOf } from '../../resource/selection.ts';
import type { ExportCell, ExportFile } from './table.ts';

/** The kinds of file, by extension. A writer is loaded when it is first asked for. */
const FILES = {
  csv: (): Promise<ExportFile> => import('./csv.ts'),
  xlsx: (): Promise<ExportFile> => import('./workbook.ts'),
};

/** The list's current search and filters as a file, streamed. */
export async function exportList(c: Context, resource: Resource, extension: keyof typeof FILES): Promise<Response> {
  const { collection, options } = resource;
  const { locale } = c;
  const criteria = await criteriaOf(c, resource);
  const paths = exportedPaths(c, resource);
  const query: Query = {
    ...(await criteria.narrow(resource.selection(c))),
    fields: paths.map(({ path }) => path),
    sort: criteria.sort === undefined ? visibleSort(collection, optionsOf(options.list).sort, c) : [criteria.sort],
  };
  const batches = everyBatch(collection, query, c);
  // Read before the answer starts, so that a failure can still be an error page.
  const first: readonly ModelObject[] = (await batches.next()).value;
  const cellsOf = ({ values }: ModelObject): ExportCell[] =>
    paths.map(({ path, field }) => {
      const text = exportValue(field, values[path], locale);
      return text === '' && values[path] !== '' ? null : text;
    });
  async function* rows(): AsyncGenerator<ExportCell[][]> {
    try {
      yield first.map(cellsOf);
      for await (const records of batches) yield records.map(cellsOf);
    } catch (error) {
      if (!isAbandonment(c, error)) c.log.error({ err: error, path: c.window.path }, 'export failed');
      throw error;
    }
  }
  const title = resource.title(c);
  const columns = paths.map((path) => ({ heading: pathLabel(path, locale), type: path.field.type }));
  const { CONTENT_TYPE, write } = await FILES[extension]();
  return new Response(ReadableStream.from(write({ title, columns, rows: rows() })), {
    headers: {
      'Content-Type': CONTENT_TYPE,
      'Content-Disposition': contentDisposition('attachment', `${title}.${extension}`),
    },
  });
}
