import { acceptedEncoding } from './compression.ts';
import type { Context } from './context.ts';
import type { RequestContext } from './request-context.ts';
import { RESERVED_SEGMENT } from './route.ts';

export const ASSETS_PATH = `/${RESERVED_SEGMENT}/assets`;

/** A skin from a package has slashes in its name, which proxies would decode if they were percent-encoded. */
function skinSegment(name: string): string {
  return encodeURIComponent(name.replaceAll('/', '~'));
}

export function assetUri(c: Context, path: string): string {
  return `${c.prefix}${ASSETS_PATH}/${skinSegment(c.skinName)}/${/^[\w./-]*$/.test(path) ? path : path.split('/').map(encodeURIComponent).join('/')}`;
}

/** Only a skin that the app could draw with is served, and not any that some installed package has. */
function skinNamed(c: RequestContext, segment: string): string | undefined {
  const { skinNames, skins } = c.app;
  const wanted = encodeURIComponent(segment);
  return [...skinNames, ...c.app.drawnSkins, ...skins.names, 'default', 'base'].find(
    (name) => skinSegment(name) === wanted,
  );
}

export async function serveAsset(c: RequestContext): Promise<Response> {
  const { hono } = c;
  const [, , segment = '', ...path] = c.routing.address.segments ?? [];
  const name = skinNamed(c, segment);
  const asset = name === undefined ? undefined : (await c.app.skins.get(name)).asset(path.join('/'));
  if (!asset) return hono.text(c.t('error.404.title'), 404);
  const encoding = asset.compressible ? acceptedEncoding(hono.req.header('accept-encoding')) : undefined;
  // Weak, because the one tag stands for the content in each of its encodings.
  const etag = `W/${asset.etag.replace(/^W\//, '')}`;
  const headers = {
    ETag: etag,
    'Cache-Control': asset.immutable ? 'public, max-age=31536000, immutable' : 'public, no-cache',
    Vary: 'Accept-Encoding',
    // Assets are public, and a page may load them from a CDN in front of the app.
    'Cross-Origin-Resource-Policy': 'cross-origin',
    'Access-Control-Allow-Origin': '*',
  };
  if (hono.req.header('if-none-match')?.includes(etag.slice(2))) return hono.body(null, 304, headers);
  return hono.body(asset.body(encoding) as Uint8Array<ArrayBuffer>, 200, {
    ...headers,
    'Content-Type': asset.contentType,
    ...(encoding && { 'Content-Encoding': encoding }),
  });
}
