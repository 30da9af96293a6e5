import type { ViewPort } from '../stack/viewport.ts';

const SAFE_SCHEMES = new Set(['http', 'https', 'mailto', 'tel']);

/** `uri` if it is relative or has a scheme that runs no code, and else undefined. */
export function safeUri(uri: string | null | undefined): string | undefined {
  if (typeof uri !== 'string') return undefined;
  if (uri.charCodeAt(0) === 47) return uri;
  // Parsed as a browser would, which skips the blanks and control characters that can disguise a scheme.
  const scheme = URL.parse(uri, 'http://relative.invalid')?.protocol.slice(0, -1);
  return scheme !== undefined && SAFE_SCHEMES.has(scheme) ? uri : undefined;
}

/** `uri` if it is a path on this site, and else undefined. Browsers read `//host` and `/\host` as other sites. */
export function localUri(uri: string | null | undefined): string | undefined {
  return uri && /^\/(?![/\\])[\x21-\x5b\x5d-\x7e]*$/.test(uri) ? uri : undefined;
}

/** `safeUri` for one that an app has given to `viewport`. A path to one of its pages gets the mount path. */
export function givenUri(viewport: ViewPort, uri: string | null | undefined): string | undefined {
  const safe = safeUri(uri);
  return safe && (viewport.windowIfAny?.context.ownUri(safe) ?? safe);
}
