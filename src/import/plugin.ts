import type { Plugin } from 'viewstack';
import { type ImportOptions, limitsOf } from './options.ts';
import { answerImport, leftBy } from './screens/answer.ts';
import { answerProgress, PROGRESS_PATH } from './screens/progress-screen.ts';
import { takeStep } from './steps.ts';
import { Uploads } from './uploads.ts';

const HOUR = 3_600_000;

/**
 * Gives each list an Import button, for a CSV, TSV or .xlsx file or pasted cells. A preview comes before the save.
 *
 * @example
 * const app = await createApp({ model, plugins: [importer()] });
 * @example
 * importer({ collections: [model.Book], require: { role: 'admin' }, limits: { fileRows: 10_000 } });
 */
export function importer(options: ImportOptions = {}): Plugin {
  const limits = limitsOf(options);
  const uploads = new Uploads(options.folder);
  return {
    name: 'import',
    crudScreens: {
      import: {
        on: 'collection',
        follows: ['create', 'update'],
        label: 'import.action',
        require: options.require,
        when: (collection, { model = {} }) =>
          (options.collections ?? Object.values(model)).includes(collection) &&
          Boolean(collection.actions.create?.runEach || collection.actions.update?.runEach),
        index: (c, crud) => answerImport(c, crud, uploads, limits),
      },
    },
    mounts: [{ path: `${PROGRESS_PATH}/:id`, answer: (c) => answerProgress(c, uploads) }],
    async setup({ logger }) {
      const sweep = (): Promise<void> =>
        uploads.sweep().catch((err) => logger.error({ err }, 'old imports could not be removed'));
      await sweep();
      setInterval(sweep, HOUR).unref();
    },
    flashButton: (c) => leftBy(c).button,
    // Only once the page is drawn: in an in-memory SQLite, a save holds up every read.
    after(c) {
      const { step } = leftBy(c);
      if (step) takeStep(step).catch((err) => c.log.error({ err }, 'import failed'));
    },
  };
}
