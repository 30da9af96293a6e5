import type { MikroORM } from '@mikro-orm/sqlite';
import type { Hono } from 'hono';
import { type AppOptions, createApp, jsonApi, loadMessages } from 'viewstack';
import { type Accounts, auth } from 'viewstack/auth';
import { history } from 'viewstack/history';
import { importer } from 'viewstack/import';
import { bearerGuard, type OAuthServer, oauthServer } from 'viewstack/oauth';
import { isAdmin, isStaff, roles } from './access.ts';
import { myOrders } from './controllers/sales.ts';
import { site } from './controllers/site.ts';
import { openDatabase } from './database.ts';
import { type ShopModel, shopModel } from './model.ts';
import { keptSecret } from './secret.ts';
import { demoAccounts, settleDemoAccounts } from './seed/demo-accounts.ts';
import { keepOrdersRecent } from './seed/order-dates.ts';

export interface Settings {
  /** A SQLite file, which is made and filled if it is new. */
  readonly db: string;
  readonly origin: string;
  readonly environment: string;
}

export interface Bookshop {
  readonly app: Hono;
  readonly orm: MikroORM;
  readonly model: ShopModel;
  readonly accounts: Accounts;
  readonly server: OAuthServer;
}

export async function createBookshop(
  { db, origin, environment }: Settings,
  options: AppOptions = {},
): Promise<Bookshop> {
  const development = environment === 'development';
  const orm = await openDatabase(db);
  if (development) await keepOrdersRecent(orm.em.fork());
  const model = shopModel(orm);
  const accounts = await auth({
    orm,
    roles,
    impersonation: isAdmin,
    me: { children: { orders: myOrders(model) } },
    demoAccounts,
  });
  await settleDemoAccounts(orm, accounts, development);
  const server = await oauthServer({ accounts, issuer: origin });
  const app = await createApp({
    root: site(model),
    model,
    plugins: [
      accounts,
      server,
      history({ require: isStaff, requireErase: isAdmin }),
      importer(),
      jsonApi({ title: 'Quill & Quokka', guard: bearerGuard({ server }) }),
    ],
    environment,
    secret: development ? keptSecret(`${db}-secret`) : undefined,
    skins: new URL('skins', import.meta.url),
    skin: ['shop', 'paper', 'bootstrap'],
    search: true,
    languages: ['en', 'de', 'ar'],
    messages: loadMessages(new URL('locales', import.meta.url)),
    ...options,
  });
  return { app, orm, model, accounts, server };
}
