import { dirname, join } from 'node:path';
import type { Hono } from 'hono';
import { type AppOptions, controller, createApp, crud, type ModelContext, reflect, SiteLayout } from 'viewstack';
import { auth } from 'viewstack/auth';
import { history } from 'viewstack/history';
import { importer } from 'viewstack/import';
import { Album, Format, Genre, KEEPER, openOrm, Review, Track } from '../data.ts';

export interface AutomaticOptions extends Pick<AppOptions, 'skin' | 'skins'> {
  /** With sign-in, and a row scope on the tracks. Its one user has them all, so the list stays the same. */
  readonly signedIn?: boolean;
  /** With no sign-in, but the list has that user's condition as a fixed one, and so runs the same SQL. */
  readonly narrowed?: boolean;
  readonly history?: boolean;
  readonly importing?: boolean;
}

/** The screens that Viewstack makes from the entities, with no options of their own. */
export async function automatic(
  location: string,
  { signedIn, narrowed, history: recorded, importing, ...options }: AutomaticOptions = {},
): Promise<Hono> {
  const orm = await openOrm(location);
  const access = signedIn ? { scope: ({ user }: ModelContext) => user && { shop: user.id } } : undefined;
  const fields = { shop: { onCreate: () => 1 } };
  const model = reflect(orm, { Album, Format, Genre, Review, Track }, { Track: { access, fields } });
  const root = controller({
    base: (c) => c.pushViewport(SiteLayout, { title: 'Benchmark' }),
    children: {
      track: crud(model.Track, narrowed ? { where: { shop: 1 } } : {}),
      album: crud(model.Album),
      genre: crud(model.Genre),
      format: crud(model.Format),
      review: crud(model.Review),
    },
  });
  const accounts = signedIn ? await auth({ orm, roles: ['keeper'] }) : undefined;
  if (accounts && !(await accounts.findUser(KEEPER.name))) await accounts.createUser({ ...KEEPER, roles: ['keeper'] });
  const plugins = [
    ...(accounts ? [accounts] : []),
    ...(recorded ? [history()] : []),
    ...(importing ? [importer({ folder: join(dirname(location), 'uploads') })] : []),
  ];
  return createApp({ root, model, plugins, ...options });
}
