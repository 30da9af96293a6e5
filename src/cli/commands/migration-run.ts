import { basename } from 'node:path';
import { APP_OPTION } from '../app-entry.ts';
import { command } from '../command.ts';

export default command({
  summary: 'Run the migrations that the database has not had yet',
  options: {
    record: { type: 'string', value: 'file', help: 'Run nothing, and count this one as run' },
    app: APP_OPTION,
  },
  help: 'They run in one transaction. MariaDB and MySQL cannot roll back a change to a table, and resume where they failed.',
  async run({ app, record }) {
    const { withMigrations } = await import('../load-migrations.ts');
    return withMigrations(app, async (migrations) => {
      if (record !== undefined) {
        await migrations.record(basename(record));
        return console.log(`Recorded ${basename(record)} as run.`);
      }
      const ran = await migrations.run();
      console.log(ran.map((file) => `Ran ${file}.`).join('\n') || 'There is no migration to run.');
    });
  },
});
