import { pipeline, Readable } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { brotliCompressSync, constants, createBrotliCompress, createGzip, gzipSync } from 'node:zlib';

const ENCODINGS = ['br', 'gzip'] as const;
export type Encoding = (typeof ENCODINGS)[number];

/** Event streams are left out, since proxies hold a compressed one back. */
const TEXT = /^(?:text\/(?!event-stream)|application\/(?:json|xml|javascript)|[^;]+\+(?:json|xml))/i;
/** Less than this fits in one packet as it is. */
const LEAST_BYTES = 1024;
/** More than this is compressed on another thread, so that no request waits for it. */
const MOST_AT_ONCE = 256 * 1024;
const BROTLI = { [constants.BROTLI_PARAM_QUALITY]: 4, [constants.BROTLI_PARAM_LGWIN]: 18 };

/** The best encoding that an `Accept-Encoding` header names and does not refuse. */
export function acceptedEncoding(header: string | null | undefined): Encoding | undefined {
  if (!header) return undefined;
  const offers = header.toLowerCase().replaceAll(' ', '').split(',');
  const names = offers.filter((offer) => !/;q=0(\.0*)?$/.test(offer)).map((offer) => offer.split(';')[0]);
  return ENCODINGS.find((each) => names.includes(each));
}

function mayCompress({ headers, status }: Response): boolean {
  return (
    TEXT.test(headers.get('content-type') ?? '') &&
    status !== 206 &&
    !headers.has('content-encoding') &&
    // `no-store` marks a page that shows a secret. A strong tag stands for these very bytes.
    !/no-store|no-transform/i.test(headers.get('cache-control') ?? '') &&
    !headers.get('etag')?.startsWith('"') &&
    // A cache in front of the app has to read the page, to fill in its includes.
    !headers.has('surrogate-control')
  );
}

/**
 * The size of a compressed page tells whether text in its address also occurs in its content (the BREACH attack).
 * That takes many requests which another site makes the browser send, and over HTTPS browsers mark those.
 */
function isFromAnotherSite({ headers }: Request): boolean {
  return /^(cross|same)-site$/.test(headers.get('sec-fetch-site') ?? '');
}

type Reader = ReadableStreamDefaultReader<Uint8Array>;
type Read = ReturnType<Reader['read']>;

/** What a body gives without waiting, up to a limit. `next` is the read that follows, if there may be more. */
async function readReady(reader: Reader): Promise<{ ready: Buffer<ArrayBuffer>; next?: Read }> {
  const pieces: Uint8Array[] = [];
  const late = nextTurn(undefined);
  for (let size = 0; ; ) {
    const next = reader.read();
    const piece = size > MOST_AT_ONCE ? undefined : await Promise.race([next, late]).catch(() => undefined);
    if (!piece || piece.done) return { ready: Buffer.concat(pieces), next: piece ? undefined : next };
    pieces.push(piece.value);
    size += piece.value.length;
  }
}

/** Each piece goes out as it comes. A failure of the body breaks the answer off, and a visitor who leaves ends the body. */
function compressedStream(encoding: Encoding, ready: Buffer, next: Read, reader: Reader): ReadableStream {
  async function* pieces(): AsyncGenerator<Uint8Array> {
    yield ready;
    for (let piece = await next; !piece.done; piece = await reader.read()) yield piece.value;
  }
  const packer =
    encoding === 'br'
      ? createBrotliCompress({ params: BROTLI, flush: constants.BROTLI_OPERATION_FLUSH })
      : createGzip({ flush: constants.Z_SYNC_FLUSH });
  const ignore = (): void => {};
  next.catch(ignore);
  packer.once('close', () => reader.cancel().catch(ignore));
  pipeline(Readable.from(pieces(), { objectMode: false }), packer, ignore);
  const packed = packer[Symbol.asyncIterator]();
  return new ReadableStream({
    async pull(controller) {
      const { done, value } = await packed.next();
      if (done) controller.close();
      else controller.enqueue(value);
    },
    cancel: () => void packer.destroy(),
  });
}

async function encoded(response: Response, body: ReadableStream<Uint8Array>, encoding: Encoding): Promise<Response> {
  const { status, statusText } = response;
  const init = { status, statusText, headers: new Headers(response.headers) };
  const reader = body.getReader();
  const { ready, next } = await readReady(reader);
  if (!next && ready.length < LEAST_BYTES) return new Response(ready, init);
  init.headers.set('Content-Encoding', encoding);
  init.headers.delete('Content-Length');
  if (next) return new Response(compressedStream(encoding, ready, next, reader), init);
  return new Response(encoding === 'br' ? brotliCompressSync(ready, { params: BROTLI }) : gzipSync(ready), init);
}

/** `response`, compressed if it is text and `request` takes that. */
export function compressed(request: Request, response: Response): Response | Promise<Response> {
  if (!mayCompress(response)) return response;
  const answer = withVary(response);
  const encoding = acceptedEncoding(request.headers.get('accept-encoding'));
  if (!encoding || isFromAnotherSite(request) || !answer.body) return answer;
  return encoded(answer, answer.body, encoding);
}

function withVary(response: Response): Response {
  if (/accept-encoding|\*/i.test(response.headers.get('vary') ?? '')) return response;
  try {
    response.headers.append('Vary', 'Accept-Encoding');
    return response;
  } catch {
    // The headers of an answer that `fetch` gave cannot be changed.
    const copy = new Response(response.body, response);
    copy.headers.append('Vary', 'Accept-Encoding');
    return copy;
  }
}
