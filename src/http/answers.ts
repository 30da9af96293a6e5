import { contentDisposition } from './attachment.ts';

/** A file that an action has made. It is saved, and never drawn as a page of this site. */
export function fileResponse(file: File): Response {
  const isPlain = /^[\w.+-]+\/[\w.+-]+(;[ -~]*)?$/.test(file.type) && !file.type.includes('html');
  return new Response(file.stream(), {
    headers: {
      'Content-Type': isPlain ? file.type : 'application/octet-stream',
      'Content-Disposition': contentDisposition('attachment', file.name),
      'Content-Security-Policy': "sandbox; default-src 'none'",
    },
  });
}

/** The policy `form-action 'self'` blocks a redirect to another site that follows a form, but not a refresh. */
export function onwardResponse({ href }: URL): Response {
  return new Response(href, { headers: { Refresh: `0; url=${href}`, 'Content-Type': 'text/plain; charset=utf-8' } });
}
