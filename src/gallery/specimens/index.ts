import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { entryAt } from '../../skin/file-tree.ts';
import type { SkinLink } from '../../skin/skin-chain.ts';
import { SkinError } from '../../skin/skin-error.ts';
import type { Listed, Specimen } from '../specimen.ts';
import { accounts, oauth } from './accounts.ts';
import { containerForms } from './containers.ts';
import { dashboards } from './dashboards.ts';
import { dialogs } from './dialogs.ts';
import { forms } from './forms.ts';
import { history } from './history.ts';
import { importing } from './import.ts';
import { lists, records } from './lists.ts';
import { rows } from './rows.ts';
import { search } from './search.ts';
import { errors, site } from './site.ts';

const FILE_NAMES = ['specimens.ts', 'specimens.js', 'specimens.mjs'];

const slug = (name: string): string => (name.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? []).join('-');

const GROUPS = {
  Site: site,
  Lists: [...lists, ...rows],
  Records: records,
  Dashboards: dashboards,
  Forms: [...forms, ...containerForms],
  Dialogs: dialogs,
  Search: search,
  History: history,
  Import: importing,
  Errors: errors,
  Accounts: accounts,
  OAuth: oauth,
};

export const builtInSpecimens: readonly Listed[] = Object.entries(GROUPS).flatMap(([group, specimens]) =>
  specimens.map((specimen) => ({ ...specimen, group, id: slug(specimen.name) })),
);

async function readSpecimens(file: string, group: string): Promise<Listed[]> {
  const { default: given } = await import(pathToFileURL(file).href).catch((cause) => {
    throw new SkinError(`this file cannot be loaded: ${cause.message}`, { file }, { cause });
  });
  if (!Array.isArray(given)) throw new SkinError('its default export must be a list of specimens.', { file });
  const ids = new Set<string>();
  return given.map((specimen: Specimen | undefined, at) => {
    if (
      typeof specimen?.name !== 'string' ||
      !(typeof specimen.index === 'function' || specimen.path?.startsWith('/'))
    ) {
      throw new SkinError(`specimen ${at + 1} needs a "name", and an "index" or a "path" that starts with "/".`, {
        file,
      });
    }
    const id = `${slug(group)}--${slug(specimen.name)}`;
    if (ids.has(id)) throw new SkinError(`two specimens are called "${specimen.name}".`, { file });
    ids.add(id);
    return { ...specimen, group, id };
  });
}

/** The specimens that a chain of skins and plug-ins adds, under the name of each. */
export async function specimensIn(links: readonly SkinLink[]): Promise<Listed[]> {
  const lists = links.map(({ name, folder }) => {
    const file = FILE_NAMES.map((each) => join(folder, each)).find(entryAt);
    return file ? readSpecimens(file, name) : [];
  });
  return (await Promise.all(lists)).flat();
}
