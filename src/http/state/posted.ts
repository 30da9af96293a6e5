import type { Context } from '../context.ts';

const FORM = /^(application\/x-www-form-urlencoded|multipart\/form-data)/i;
/** It is read before any access rule has been asked, so not much. */
const MOST_BYTES = 256 * 1024;
/** Less still of a body that does not state its length, and so may have no end. A browser's always states it. */
const MOST_UNSTATED = 16 * 1024;

const forms = new WeakMap<Context, FormData>();
let isWanted = false;

/** Says that some slot reads parameters. Until then, no body is looked at early. */
export function wantPosted(): void {
  isWanted = true;
}

export function notePosted(c: Context, form: FormData): FormData {
  forms.set(c, form);
  return form;
}

/** The texts that the request's form has for a name. */
export function postedTexts(c: Context, name: string): string[] {
  return (forms.get(c)?.getAll(name) ?? []).filter((value) => typeof value === 'string');
}

async function smallForm({ req }: Context, type: string): Promise<FormData | undefined> {
  if (req.raw.bodyUsed) return req.formData();
  const reader = req.raw.clone().body?.getReader();
  const pieces: Uint8Array[] = [];
  const most = req.header('content-length') === undefined ? MOST_UNSTATED : MOST_BYTES;
  let size = 0;
  for (let piece = await reader?.read(); piece?.value; piece = await reader?.read()) {
    size += piece.value.length;
    // Not awaited: the promise is kept only when the request's own body has ended too.
    if (size > most) return void reader?.cancel().catch(() => {});
    pieces.push(piece.value);
  }
  return new Response(Buffer.concat(pieces), { headers: { 'content-type': type } }).formData();
}

/** Reads a copy of a small form, since a slot cannot wait. The body itself is left for a handler to read in its own way. */
export async function peekAtPosted(c: Context): Promise<void> {
  const type = c.req.header('content-type') ?? '';
  if (!isWanted || !FORM.test(type) || Number(c.req.header('content-length')) > MOST_BYTES) return;
  // What cannot be read is refused by whatever reads the body itself.
  const form = await smallForm(c, type).catch(() => undefined);
  if (form) notePosted(c, form);
}
