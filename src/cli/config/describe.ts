import type { ScreenChoices } from '../../crud/default-root.ts';
import { isTable, qualified } from '../../orm/dialects/catalog.ts';
import type { Description } from '../../orm/introspect/description.ts';
import { describeDatabase, type ReadOptions } from '../../orm/introspect/read.ts';
import { inFlags } from '../serve/selection.ts';
import { EntityCorrection } from './entity.ts';
import { readOptionsOf, type TableEntry, tableEntries } from './reading.ts';

export interface Configured {
  readonly description: Description;
  readonly title?: string | undefined;
  /** By entity name. */
  readonly screens: ReadonlyMap<string, ScreenChoices>;
}

/** Describes a database as the flags and the file of `--config` ask. Throws with every mistake in the file at once. */
export async function describeConfigured(
  database: string,
  flags: ReadOptions,
  path: string | undefined,
): Promise<Configured> {
  const screens = new Map<string, ScreenChoices>();
  if (path === undefined) return { description: await describeDatabase(database, flags).catch(inFlags), screens };
  const { ConfigFile } = await import('./file.ts');
  const file = new ConfigFile(path);
  let entries: readonly TableEntry[] = [];
  const derived = await describeDatabase(database, flags, (tables) => {
    entries = tableEntries(file, tables);
    return readOptionsOf(file, entries, tables, flags);
  }).catch(inFlags);
  const warnings = [...derived.warnings];
  const entities = derived.entities.map((entity) => {
    const entry = entries.find(({ table }) => isTable(table, entity.table));
    if (!entry) return entity;
    const correction = new EntityCorrection(file, entry, entity);
    const corrected = correction.corrected();
    screens.set(entity.name, { fields: correction.listFields(), summary: entry.config.summary });
    if (!entity.collection) {
      file.refuse(
        entry.place,
        `${qualified(entry.table)} only links two tables, and has no screens. Change its field in each of those.`,
      );
    }
    warnings.push(...correction.warnings);
    return corrected;
  });
  file.assertSound();
  return { description: { ...derived, entities, warnings }, title: file.config.title, screens };
}
