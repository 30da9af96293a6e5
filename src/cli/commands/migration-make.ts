import { join, relative } from 'node:path';
import { APP_OPTION } from '../app-entry.ts';
import { command } from '../command.ts';

export default command({
  summary: 'Write the SQL that brings the database up to the entities',
  arguments: ['<name>'],
  options: {
    drop: { type: 'boolean', help: 'Let it drop tables and columns that no entity has' },
    blank: { type: 'boolean', help: 'Write an empty file, for statements of your own' },
    app: APP_OPTION,
  },
  help: `It changes none of your tables. Read the file, and then run it with "viewstack migration run".

  viewstack migration make add-format`,
  async run(values, [name = '']) {
    const { withMigrations } = await import('../load-migrations.ts');
    const { makeMigration } = await import('../../migrations/make.ts');
    return withMigrations(values.app, async (migrations) => {
      const made = await makeMigration(migrations, name, values);
      if (!made) return console.log('The database agrees with the entities, so there is nothing to write.');
      const next = made.recorded
        ? `This database has these tables already, so it counts as run. On each other one that has them, run:
  viewstack migration run --record ${made.file}`
        : 'Run it with "viewstack migration run", or start the app.';
      console.log(`Wrote ${relative('.', join(migrations.folder, made.file))}:\n\n${made.script}\n${next}`);
    });
  },
});
