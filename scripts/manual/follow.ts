// Follows a guide, from the app that `viewstack init` writes.
import { cpSync, mkdirSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { MikroORM } from '@mikro-orm/core';
import type { Hono } from 'hono';
import { migrate } from '../../src/index.ts';
import { makeMigration } from '../../src/migrations/make.ts';
import { Migrations } from '../../src/migrations/migrations.ts';
import { codeBlocks, commandsIn, writeBlocks } from './code-blocks.ts';

const checkout = join(import.meta.dirname, '../..');

export interface Followed {
  readonly app: Hono;
  readonly orm: MikroORM;
  /** Imports one of the app's files. */
  load<Exports>(file: string): Promise<Exports>;
}

/** Lets the code in and below a folder import this checkout and its packages. */
export function install(folder: string): void {
  const packages = join(folder, 'node_modules');
  mkdirSync(packages);
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  symlinkSync(checkout, join(packages, 'viewstack'), 'junction');
  for (const name of readdirSync(join(checkout, 'node_modules')).filter((each) => !each.startsWith('.'))) {
    symlinkSync(join(checkout, 'node_modules', name), join(packages, name), 'junction');
  }
}

/** Writes the starter with the guide's changes into a folder of the guide's name, and gives its path. */
export function writeGuide(parent: string, guide: string): string {
  const folder = join(parent, guide);
  cpSync(join(checkout, 'share/starter/app'), folder, { recursive: true });
  writeBlocks(folder, codeBlocks(`guides/${guide}.md`));
  return folder;
}

/** Starts the guide's app in this process, after making the migrations that the guide asks for. */
export async function followGuide(parent: string, guide: string, database = ':memory:'): Promise<Followed> {
  const folder = writeGuide(parent, guide);
  const load: Followed['load'] = (file) => import(pathToFileURL(join(folder, file)).href);
  const { connect } = await load<{ connect(file: string): Promise<MikroORM> }>('database.ts');
  const orm = await connect(database);
  const migrations = join(folder, 'migrations');
  for (const [command, verb, name = ''] of commandsIn(codeBlocks(`guides/${guide}.md`))) {
    if (command !== 'migration' || verb !== 'make') continue;
    await makeMigration(new Migrations(orm, migrations), name);
    await migrate(orm, migrations);
  }
  const { buildApp } = await load<{ buildApp(orm: MikroORM): Promise<Hono> }>('app.ts');
  return { app: await buildApp(orm), orm, load };
}
