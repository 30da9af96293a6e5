import { parseAddress } from './address.ts';
import type { Route, RouteMatch } from './route.ts';

function pageAt(root: Route, uri: string): RouteMatch | undefined {
  const { segments } = parseAddress('', uri.replace(/[?#].*/s, ''));
  return segments && root.match(segments);
}

/** Puts the mount path before a path to one of the app's pages. Any other URI, and one that has it, stays as it is. */
export function ownUri(root: Route, prefix: string, uri: string): string {
  if (prefix === '' || uri[0] !== '/' || uri[1] === '/' || uri[1] === '\\') return uri;
  if (uri.startsWith(prefix) && '/?#'.includes(uri.charAt(prefix.length))) {
    // It has the mount path, unless that is also the name of a controller, as `/book` is in an app at `/book`.
    const namesake = root.below(prefix.slice(1));
    if (!namesake || pageAt(root, uri.slice(prefix.length))) return uri;
  }
  return pageAt(root, uri) ? prefix + uri : uri;
}
