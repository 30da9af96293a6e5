import { appendFile, readFile, stat, writeFile } from 'node:fs/promises';
import { looseName } from '../../import/headings.ts';
import { mapSheet, openFile } from '../../import/mapping.ts';
import { limitsOf } from '../../import/options.ts';
import { countsText } from '../../import/report.ts';
import { preview, save, type Watcher } from '../../import/run.ts';
import { SheetError, type SheetLimits } from '../../import/sheet/index.ts';
import { type Target, targetOf } from '../../import/target.ts';
import type { Collection } from '../../model/collection.ts';
import { modelContext } from '../../model/context.ts';
import { findBinding } from '../../orm/binding.ts';
import { openDescribed } from '../../orm/introspect/introspect.ts';
import type { SelectionOptions } from '../../orm/introspect/selection.ts';
import { didYouMean } from '../../stack/did-you-mean.ts';
import { UsageError } from '../command.ts';
import { describeConfigured } from '../config/describe.ts';
import { shellWord } from '../init/shell-word.ts';
import { printable } from '../serve/selection.ts';
import { choicesFrom, type Flags, questionsIn } from './flags.ts';
import { printDifferences, printErrors, printMapping, progressBar } from './terminal.ts';

export interface ImportFileOptions {
  readonly database: string;
  readonly table: string;
  readonly file: string;
  readonly selection: SelectionOptions;
  readonly config: string | undefined;
  readonly timeZone: string;
  readonly dryRun: boolean;
  readonly skipsBad: boolean;
  readonly badRows: string | undefined;
  readonly flags: Flags;
  readonly limits: Partial<SheetLimits>;
}

function tableNamesOf(collection: Collection): string[] {
  const { schema, tableName = '' } = findBinding(collection)?.meta ?? {};
  return [tableName, `${schema ?? 'public'}.${tableName}`];
}

/** By its table's name, with or without the schema, and else by the name that it has in the model. */
function collectionCalled(collections: readonly Collection[], name: string): Collection {
  const exact = collections.filter((each) => tableNamesOf(each).includes(name));
  const isNear = (each: Collection): boolean =>
    [...tableNamesOf(each), each.name].map(looseName).includes(looseName(name));
  const [found, ...others] = exact.length > 0 ? exact : collections.filter(isNear);
  if (found && others.length === 0) return found;
  if (found)
    throw new UsageError(
      printable(`"${name}" may be ${[found, ...others].map((each) => tableNamesOf(each)[1]).join(' or ')}.`),
    );
  throw new UsageError(printable(`there is no table "${name}".${didYouMean(name, collections.flatMap(tableNamesOf))}`));
}

async function readWithin(file: string, { fileBytes }: SheetLimits): Promise<Uint8Array> {
  const stats = await stat(file).catch((error: NodeJS.ErrnoException) => {
    throw error.code === 'ENOENT' ? new UsageError(`there is no file ${file}.`) : error;
  });
  if (stats.isDirectory()) throw new UsageError(`${file} is a folder.`);
  if (stats.size > fileBytes)
    throw new Error(`${file} is larger than ${fileBytes / 2 ** 20} MB. Split it, or raise --max-size.`);
  return readFile(file);
}

async function watcherFor(step: string, badRows: string | undefined, flag: 'w' | 'wx'): Promise<Watcher> {
  if (badRows !== undefined) {
    await writeFile(badRows, '', { flag }).catch((error: NodeJS.ErrnoException) => {
      throw error.code === 'EEXIST'
        ? new UsageError(`--bad-rows: ${badRows} is there already. Name a new file.`)
        : error;
    });
  }
  return { progress: progressBar(step), badRows: (text) => badRows !== undefined && appendFile(badRows, text) };
}

async function importInto(target: Target, bytes: Uint8Array, options: ImportFileOptions): Promise<number> {
  const { flags, dryRun, skipsBad, badRows } = options;
  const { locale } = target.context;
  const sheet = await openFile(target, bytes, flags, limitsOf({ limits: options.limits }));
  const mapping = await mapSheet(target, sheet, choicesFrom(target, sheet.header, flags));
  printMapping(mapping);
  const problems = [...mapping.problems, ...questionsIn(mapping)];
  if (problems.length > 0) throw new Error(problems.map(printable).join('\n'));

  let agreed = await preview(target, mapping, await watcherFor('Checking', badRows, 'wx'));
  printDifferences(agreed);
  let isSaved = false;
  const mayGoOn = (): boolean => skipsBad || agreed.counts.bad === 0;
  // Saving may refuse rows that checking let through. With --skip-bad, a second try goes without them.
  for (let tries = 0; !dryRun && !isSaved && mayGoOn() && tries < (skipsBad ? 2 : 1); tries++)
    ({ saved: isSaved, report: agreed } = await save(
      target,
      mapping,
      await watcherFor('Saving', badRows, 'w'),
      agreed,
    ));
  printErrors(agreed);
  const counts = countsText(agreed, isSaved ? 'import.count_skipped' : 'import.count_bad', locale);
  console.log(isSaved ? locale.t('import.saved', { counts }) : `${counts}. Nothing was saved.`);
  if (isSaved || (dryRun && mayGoOn())) return 0;
  console.error(
    mayGoOn() ? 'The data changed while it was being checked. Try again.' : 'Correct the bad rows, or add --skip-bad.',
  );
  return 1;
}

/** Gives the exit code. */
export async function importFile(options: ImportFileOptions): Promise<number> {
  const { database, selection, timeZone } = options;
  const context = modelContext({ timeZone });
  const bytes = await readWithin(options.file, limitsOf({ limits: options.limits }));
  const { description } = await describeConfigured(database, { ...selection, readOnly: false }, options.config);
  const { model, orm } = await openDescribed(database, description, { readOnly: false });
  try {
    const target = targetOf(collectionCalled(Object.values(model), options.table), context);
    if (!target.create && !target.update)
      throw new Error(
        printable(`${options.table} cannot be written: it is a view, has no key, or is closed to this user.`),
      );
    return await importInto(target, bytes, options);
  } catch (error) {
    if (!(error instanceof SheetError)) throw error;
    const { option, choices = [] } = error.question ?? {};
    const flags = choices.slice(0, 5).map((choice) => `--${option} ${shellWord(choice)}`);
    throw new Error(
      printable(
        `${options.file}: ${context.locale.t(error.key, error.values)}${option ? ` Add ${flags.join(' or ')}.` : ''}`,
      ),
    );
  } finally {
    await orm.close(true);
  }
}
