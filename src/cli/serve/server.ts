import { createHash, randomBytes } from 'node:crypto';
import { resolve } from 'node:path';
import { createApp } from '../../app.ts';
import { defaultRoot } from '../../crud/default-root.ts';
import { listen } from '../../http/listen.ts';
import { importer } from '../../import/index.ts';
import { builtInLanguages } from '../../model/locale/catalogs.ts';
import { localeFor } from '../../model/locale/locale.ts';
import { openDescribed } from '../../orm/introspect/introspect.ts';
import { type Location, locate } from '../../orm/introspect/location.ts';
import type { SelectionOptions } from '../../orm/introspect/selection.ts';
import { describeConfigured } from '../config/describe.ts';
import { shellWord } from '../init/shell-word.ts';
import type { AccountsFile } from './accounts-file.ts';
import type { HistoryFile } from './history-file.ts';
import { isLoopback, loopbackOnly } from './loopback.ts';
import { refuseSameFile } from './own-file.ts';
import { printable, reportFindings } from './selection.ts';
import { skinFrom } from './skin-folder.ts';
import { titleOf } from './title.ts';

export interface ServeOptions {
  readonly database: string;
  readonly selection: SelectionOptions;
  readonly config: string | undefined;
  readonly readOnly: boolean;
  readonly host: string;
  readonly port: number | undefined;
  readonly skin: string | undefined;
  readonly timeZone: string;
  /** The file of the accounts. Without one, there is no sign-in. */
  readonly authDb: string | undefined;
  readonly trustProxy: boolean | number;
  /** The file of the history, or true for this database's usual one. */
  readonly history: string | boolean;
}

async function openSignIn(file: string, served: Location): Promise<AccountsFile> {
  const { ACCOUNTS_FILE, openAccountsFile } = await import('./accounts-file.ts');
  refuseSameFile(file, served, ACCOUNTS_FILE);
  return openAccountsFile(file);
}

/** Browsers share cookies between the ports of a host, so a second server would end the first one's session. */
function cookiePrefixFor(authDb: string): string {
  return `viewstack_${createHash('sha256').update(resolve(authDb)).digest('hex').slice(0, 8)}`;
}

/** Beside a table of users, the navigation would otherwise have two entries of one name. */
function usersAsAccounts(): Record<string, Record<string, string>> {
  const renamed = (locale: string): [string, Record<string, string>] => [
    locale,
    { 'auth.users': localeFor({ locale }).t('serve.accounts') },
  ];
  return Object.fromEntries(builtInLanguages.map(renamed));
}

async function reportSignIn(signIn: AccountsFile, file: string, { host, trustProxy }: ServeOptions): Promise<void> {
  console.log(`Accounts: ${resolve(file)}`);
  if (await signIn.isEmpty()) {
    const add = `viewstack user add <name> --role admin --auth-db ${shellWord(file)}`;
    console.error(`Warning: nobody can sign in yet. Make an account with:\n  ${add}`);
  }
  if (!isLoopback(host) && !trustProxy) {
    console.error('Warning: over plain HTTP, passwords and data cross the network unencrypted. Use an HTTPS proxy.');
  }
}

/** Serves a database until a signal ends the process. */
export async function serve(options: ServeOptions): Promise<void> {
  const { database, selection, readOnly, host, port, timeZone, authDb, trustProxy } = options;
  const location = locate(database);
  const skin = await skinFrom(options.skin);
  const { description, title, screens } = await describeConfigured(
    database,
    { ...selection, readOnly },
    options.config,
  );
  const found = await openDescribed(database, description, { readOnly });
  let signIn: AccountsFile | undefined;
  let history: HistoryFile | undefined;
  const close = (): Promise<unknown> => Promise.all([found, signIn, history].map((each) => each?.orm.close(true)));
  try {
    signIn = authDb === undefined ? undefined : await openSignIn(authDb, location);
    if (options.history !== false)
      history = await (await import('./history-file.ts')).openHistoryFile(options.history, location);
    const plugins = [signIn?.accounts, history?.plugin, readOnly ? undefined : importer()].filter(
      (plugin) => plugin !== undefined,
    );
    const site = { model: found.model, title: title ?? titleOf(location), plugins };
    const app = await createApp({
      ...skin,
      ...site,
      root: defaultRoot(site, screens),
      languages: [...new Set(['en', ...builtInLanguages])],
      messages: found.model.User ? usersAsAccounts() : undefined,
      search: true,
      timeZone,
      trustProxy,
      cookiePrefix: authDb && cookiePrefixFor(authDb),
      // Whatever NODE_ENV says, a page shows no stack trace or SQL. One process needs no lasting secret.
      environment: 'production',
      secret: process.env.VIEWSTACK_SECRET || randomBytes(32).toString('hex'),
    });
    const guarded = signIn ? app : loopbackOnly(app, localeFor().t('serve.foreign_host'));
    const { url } = await listen(guarded, { host, port, quiet: true, shutdownTimeout: 5000, onShutdown: close });
    // Ctrl+C takes the same way out, because only a closed SQLite connection removes its -wal and -shm files.
    process.once('SIGINT', () => process.emit('SIGTERM') || process.exit(130));
    const count = Object.keys(found.model).length;
    const tables = `${count} ${count === 1 ? 'table' : 'tables'}${readOnly ? ', read-only' : ''}`;
    console.log(`Database: ${printable(location.shown)} (${tables})`);
    reportFindings(found, '--show <table.column> brings one back');
    if (signIn && authDb) await reportSignIn(signIn, authDb, options);
    if (history) console.log(`History: ${history.path}`);
    console.log(`Listening on ${url}`);
  } catch (error) {
    await close();
    throw error;
  }
}
