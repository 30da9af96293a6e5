import { differenceFrom, emptySchema, storedSchema } from './difference.ts';
import { migrationFiles, writeMigration } from './files.ts';
import type { Migrations } from './migrations.ts';

export interface MakeOptions {
  /** The migration may drop tables and columns. */
  readonly drop?: boolean | undefined;
  /** It is to be written by hand. */
  readonly blank?: boolean | undefined;
}

export interface Made {
  readonly file: string;
  readonly script: string;
  /** The database had these tables already, so it counts as run. */
  readonly recorded: boolean;
}

const BLANK = '-- End each statement with a semicolon. They all run in one transaction.\n';
const GUIDE = 'See guides/migrations.md in the manual.';

/** Writes what the entities have and the database lacks as the next migration. Undefined if they agree. */
export async function makeMigration(
  migrations: Migrations,
  name: string,
  options: MakeOptions = {},
): Promise<Made | undefined> {
  const { database, folder } = migrations;
  const write = (script: string): Made => ({ file: writeMigration(folder, name, script), script, recorded: false });
  if (options.blank) return write(BLANK);
  const [waiting] = await migrations.pending();
  if (waiting) throw new Error(`${waiting} has not run yet. Run "viewstack migration run", or delete that file.`);
  const stored = await storedSchema(database.orm);
  const leftOver = stored.getTables().find((table) => table.name.endsWith('__temp_alter'));
  if (leftOver) throw new Error(`the table ${leftOver.name} is left from a change that failed half-way. ${GUIDE}`);
  const { script, dropped } = await differenceFrom(database, stored);

  if (migrationFiles(folder).length === 0 && stored.getTables().length > 0) {
    if (script) {
      throw new Error(
        'the first migration has to make the tables that the database has now, but the entities differ from those. ' +
          `Take your change back, make the first migration, and then change them again. ${GUIDE}\n\n${script}`,
      );
    }
    const first = write((await differenceFrom(database, emptySchema(database.orm))).script);
    await migrations.record(first.file);
    return { ...first, recorded: true };
  }
  if (dropped.length > 0 && !options.drop) {
    throw new Error(
      `this would drop ${dropped.join(', ')}, and the values there. Add --drop if you mean that. ` +
        `To rename instead, write the statement yourself, with --blank. ${GUIDE}`,
    );
  }
  return script ? write(script) : undefined;
}
