import { existsSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const numberOf = (file: string): number => Number.parseInt(file, 10);

/** The migrations in a folder, in the order in which they run. */
export function migrationFiles(folder: string): string[] {
  const files = (existsSync(folder) ? readdirSync(folder) : []).filter((file) => /^[^.].*\.sql$/i.test(file));
  const unnumbered = files.find((file) => !/^\d/.test(file));
  if (unnumbered)
    throw new Error(`${join(folder, unnumbered)} has no place in the order. Start its name with a number.`);
  files.sort((a, b) => numberOf(a) - numberOf(b));
  const twin = files.findIndex((file, at) => at > 0 && numberOf(file) === numberOf(files[at - 1] ?? ''));
  if (twin < 0) return files;
  // Two branches may each have rebuilt a table, and the later one would then drop the column of the earlier.
  throw new Error(
    `The migrations ${files[twin - 1]} and ${files[twin]} have one number, so neither knows of the other. ` +
      'Delete the one that has not been deployed, and make it again.',
  );
}

/** Writes the next migration, and gives the name of its file. */
export function writeMigration(folder: string, name: string, script: string): string {
  const words = name.toLowerCase().match(/[\p{L}\d]+/gu);
  if (!words) throw new Error('A migration needs a name with letters or digits, such as add-format.');
  const number = numberOf(migrationFiles(folder).at(-1) ?? '0') + 1;
  const file = `${String(number).padStart(4, '0')}-${words.join('-').slice(0, 80)}.sql`;
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, file), script, { flag: 'wx' });
  return file;
}
