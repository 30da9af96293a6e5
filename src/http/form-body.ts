import { MIMEType } from 'node:util';
import {
  type BodyLimit,
  checkFields,
  MEGABYTE,
  mostValues,
  type OverLimit,
  PIECE_BYTES,
  piecesOf,
  ROW_CONTROL,
} from './body-limits.ts';
import type { Context } from './context.ts';
import { HttpError } from './http-error.ts';
import { MultipartMeter } from './multipart.ts';
import { notePosted } from './state/posted.ts';

const AMPERSAND = 0x26;
const ENCODED_ROW = Buffer.from(`${encodeURIComponent(ROW_CONTROL)}=`);

/** A form that is refused for one of its files. Its text has been read all the same. */
export class UploadError extends HttpError {
  readonly form: FormData;

  constructor(message: string, form: FormData) {
    super(413, message);
    this.form = form;
  }
}

function limitMessage(c: Context, limit: BodyLimit, name?: string): string {
  if (limit === 'values') return c.t('limit.values', { count: mostValues(c.limits) });
  if (limit === 'childRows') return c.t('form.too_many_rows', { count: c.limits.childRows });
  const bytes = c.limits[limit];
  const size =
    bytes >= MEGABYTE ? c.t('limit.megabytes', { count: bytes / MEGABYTE }) : c.t('limit.bytes', { count: bytes });
  return c.t(`limit.${limit}`, { size, name });
}

function overLimit(c: Context): OverLimit {
  return (limit) => new HttpError(413, limitMessage(c, limit));
}

function countIn(piece: Buffer, mark: number | Buffer): number {
  let count = 0;
  for (let at = piece.indexOf(mark); at >= 0; at = piece.indexOf(mark, at + 1)) count++;
  return count;
}

/** The bytes of a URL-encoded body, or of another that has no uploads. */
export async function readFields(c: Context): Promise<Buffer[]> {
  const over = overLimit(c);
  const pieces: Buffer[] = [];
  let [fields, rows] = [1, 0];
  for await (const piece of piecesOf(c, 'formBytes', over)) {
    fields += countIn(piece, AMPERSAND);
    rows += countIn(piece, ENCODED_ROW);
    checkFields(fields, rows, c.limits, over);
    pieces.push(piece);
  }
  return pieces;
}

/** An app's own `c.req.formData()` gets the same. Left to parse it, Hono would copy a large upload three more times. */
function parse({ req }: Context, pieces: readonly Buffer[]): Promise<FormData> {
  req.raw = new Request(req.raw, { body: ReadableStream.from(pieces), duplex: 'half' });
  const form = new Response(ReadableStream.from(pieces), { headers: req.raw.headers }).formData();
  Object.assign(req.bodyCache, { formData: form });
  return form;
}

async function readMultipart(c: Context, boundary: string): Promise<FormData> {
  const over = overLimit(c);
  const meter = new MultipartMeter(boundary, c.limits, over);
  for await (const piece of piecesOf(c, 'requestBytes', over)) meter.read(piece);
  const form = await parse(c, meter.pieces);
  if (meter.oversized === undefined) return checked(c, form);
  throw new UploadError(limitMessage(c, 'uploadBytes', meter.oversized), form);
}

/** A body that states a small length needs no measuring, and the server reads it faster whole. */
function isSmall({ req, limits }: Context): boolean {
  const length = Number(req.header('content-length'));
  return req.header('transfer-encoding') === undefined && length <= Math.min(limits.formBytes, PIECE_BYTES);
}

/** Measures a form as it was parsed, which is the only way for one that middleware has read. */
function checked(c: Context, form: FormData): FormData {
  let textBytes = 0;
  for (const [name, value] of form) {
    textBytes += Buffer.byteLength(name) + (typeof value === 'string' ? Buffer.byteLength(value) : 0);
    if (textBytes > c.limits.formBytes) throw overLimit(c)('formBytes');
    if (typeof value !== 'string' && value.size > c.limits.uploadBytes) {
      throw new UploadError(limitMessage(c, 'uploadBytes', value.name), form);
    }
  }
  return form;
}

async function parseBody(c: Context): Promise<FormData> {
  const header = c.req.header('content-type');
  if (header === undefined) return new FormData();
  const type = header.split(';')[0]?.trim().toLowerCase();
  const multipart = type === 'multipart/form-data';
  if (!multipart && type !== 'application/x-www-form-urlencoded') throw new HttpError(415);
  try {
    if (c.req.raw.bodyUsed) return checked(c, await c.req.formData());
    if (multipart) return await readMultipart(c, new MIMEType(header).params.get('boundary') ?? '');
    return await (isSmall(c) ? c.req.formData() : parse(c, await readFields(c)));
  } catch (error) {
    throw error instanceof HttpError ? error : new HttpError(400, c.t('error.unreadable_form'));
  }
}

export async function readForm(c: Context): Promise<FormData> {
  return notePosted(c, await parseBody(c));
}
