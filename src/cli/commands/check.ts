import { dirname } from 'node:path';
import type { AppOptions } from '../../http/options.ts';
import { isFolder } from '../../skin/file-tree.ts';
import { builtInSkins } from '../../skin/package-root.ts';
import { type Report, SkinError } from '../../skin/skin-error.ts';
import { Skins } from '../../skin/skins.ts';
import type { AppEntry } from '../app-entry.ts';
import { AppError } from '../app-error.ts';
import { checkSkins } from '../check/skins.ts';
import { suppliedNames } from '../check/supplied-names.ts';
import { command } from '../command.ts';
import { loadApp, OtherCopyError } from '../load-app.ts';
import { namedSkins, SKIN_OPTIONS, skinSource, skinsOf } from '../skin-choice.ts';

function reportThrown(error: unknown, entry: AppEntry, report: Report): void {
  if (error instanceof OtherCopyError) throw error;
  const mistake = error instanceof SkinError ? error : new AppError(error, entry.file);
  const [heading = '', ...rest] = mistake.reason.split('\n');
  // `reflect` and the controllers list their mistakes under a heading.
  const isList = mistake instanceof AppError && heading.endsWith(':') && rest.length > 0;
  const place = { file: mistake.file ?? entry.file, line: mistake.line };
  if (isList) for (const line of rest) report(new SkinError(line.replace(/^[\s-]+/, ''), place));
  else report(mistake);
}

/** The app's options, if it gets as far as `createApp`. */
async function checkApp(entry: AppEntry, report: Report): Promise<AppOptions | undefined> {
  let options: AppOptions | undefined;
  try {
    const app = await loadApp(entry);
    options = app.options;
    const { unknownOptions } = await import('../../http/options.ts');
    for (const reason of unknownOptions(options)) report(new SkinError(reason, { file: entry.file }));
    const { idleOptions } = await import('../../resource/idle/report.ts');
    for (const { message, doubtful } of idleOptions(app.build())) {
      if (doubtful) console.error(`Warning: ${message}`);
      else report(new SkinError(message, { file: entry.file }));
    }
  } catch (error) {
    reportThrown(error, entry, report);
  }
  return options;
}

function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

export default command({
  summary: 'Report every mistake in the app and its skins',
  options: {
    ...SKIN_OPTIONS,
    skin: { ...SKIN_OPTIONS.skin, help: 'Only this skin and its ancestors. It needs no app' },
  },
  help: 'It exits with 1 if it finds any. The app is loaded as far as createApp, and does not listen.',
  async run(values) {
    const found = new Map<string, SkinError>();
    // A file's mistake is met once for each layout and skin that builds on it.
    const report: Report = (mistake) => {
      const key = mistake.message.split('\n', 1)[0] ?? '';
      if (!found.has(key)) found.set(key, mistake);
    };
    const { entry, name, ...source } = skinSource(values);
    const options = entry && (await checkApp(entry, report));
    // An app that fails early has not said where its skins are.
    const beside = entry && !source.skins.folders.some((folder) => isFolder(folder) && folder !== builtInSkins);
    const { home } = options ? skinsOf(options) : beside ? new Skins({ root: dirname(entry.file) }) : source.skins;
    const names = name === undefined ? namedSkins(options ?? {}) : [name];
    const supplied = suppliedNames(entry?.file);
    const { skins, layouts } = await checkSkins({ home, names, all: name === undefined, supplied }, report);

    const mistakes = [...found.values()].sort(
      (a, b) => (a.file ?? '').localeCompare(b.file ?? '') || (a.line ?? 0) - (b.line ?? 0),
    );
    for (const { message } of mistakes) console.log(`${message.replaceAll('\n', '\n  ')}\n`);
    const scope = `${entry ? 'the app and ' : ''}${counted(layouts, 'layout')} of ${counted(skins, 'skin')}`;
    console.log(`${mistakes.length > 0 ? counted(mistakes.length, 'mistake') : 'No mistakes'} in ${scope}.`);
    return mistakes.length > 0 ? 1 : 0;
  },
});
