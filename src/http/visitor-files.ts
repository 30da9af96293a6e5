import { hash, randomUUID } from 'node:crypto';
import type { VisitorFiles } from '../viewports/context.ts';
import type { RequestContext } from './request-context.ts';

/** The kept files of whoever is calling: a user, or else a browser, which gets a cookie with its first file. */
export function visitorFiles(c: RequestContext): VisitorFiles {
  const { keptFiles } = c.app;
  const cookie = c.app.cookieName('visitor');
  let browser = c.getCookie(cookie);
  const owner = (): string => {
    const visitor = c.user ? `user ${c.user.id}` : `browser ${browser}`;
    return hash('sha256', c.sign('kept files', visitor)).slice(0, 32);
  };
  return {
    add(content) {
      if (!c.user && browser === undefined) {
        browser = randomUUID();
        c.setCookie(cookie, browser);
      }
      return keptFiles.add(owner(), content);
    },
    has: (name) => keptFiles.has(owner(), name),
    read: (name) => keptFiles.read(owner(), name),
    remove: (name) => keptFiles.remove(owner(), name),
  };
}
