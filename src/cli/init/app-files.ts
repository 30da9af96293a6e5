import { readdirSync, readFileSync } from 'node:fs';
import { basename, isAbsolute, join, relative, sep } from 'node:path';
import { segmentsOf } from '../../crud/default-root.ts';
import { redactUrl } from '../../orm/dialects/opening.ts';
import type { Location } from '../../orm/introspect/location.ts';
import { labelOf } from '../../orm/introspect/names.ts';
import { entityFiles, modelSource, quoted } from '../../orm/introspect/source.ts';
import { packageRoot } from '../../skin/package-root.ts';
import type { Configured } from '../config/describe.ts';
import { titleOf } from '../serve/title.ts';
import { envFiles } from './env-file.ts';
import { appManifest } from './manifest.ts';
import { originOfThisCopy } from './origin.ts';
import type { Files } from './write-files.ts';

export interface Existing extends Configured {
  readonly location: Location;
}

function starter(part: 'app' | 'from-database'): Record<string, string> {
  const root = join(packageRoot, 'share', 'starter', part);
  const paths = readdirSync(root, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name));
  // npm leaves a file named .gitignore out of a package.
  const nameOf = (path: string): string =>
    relative(root, path)
      .replaceAll(sep, '/')
      .replace(/^gitignore$/, '.$&');
  return Object.fromEntries(paths.map((path) => [nameOf(path), readFileSync(path, 'utf8').replaceAll('\r\n', '\n')]));
}

/** A controller for each collection, with the path and the options that `serve` gives it. */
function childLines({ description, screens }: Configured): string {
  const names = description.entities.filter(({ collection }) => collection).map(({ name }) => name);
  const lines = [...segmentsOf(names)].map(([name, segment]) => {
    const { fields, summary } = screens.get(name) ?? {};
    const list = fields ? `fields: [${fields.map(quoted).join(', ')}], choosable: []` : 'choosable: true';
    const options = `{ list: { ${list} }${summary === false ? ', summary: false' : ''} }`;
    return `      ${/^[a-z]\w*$/.test(segment) ? segment : quoted(segment)}: crud(model.${name}, ${options}),\n`;
  });
  return lines.join('');
}

function databaseSettings(folder: string, location: Location): Files {
  if (location.file === undefined) return envFiles(location.full, redactUrl(location.full));
  const inside = relative(folder, location.file);
  const path = inside.split(sep)[0] === '..' || isAbsolute(inside) ? location.file : `.${sep}${inside}`;
  return envFiles(path, `path/to/${basename(path)}`);
}

/** Every file of a new app in `folder`, which is absolute. */
export function appFiles(folder: string, existing: Existing | undefined): Files {
  const { 'README.md': readme = '', 'controllers.ts': blank = '', ...rest } = starter('app');
  // A database that exists has its own way of changing.
  const isWanted = (text: string): boolean => !existing || !text.includes('migrations/');
  const common = Object.fromEntries(Object.entries(rest).filter(([path]) => isWanted(path)));
  const title = existing ? (existing.title ?? titleOf(existing.location)) : labelOf(basename(folder));
  const controllers = existing
    ? blank.replace(/(?<=children: \{\n).*?(?=^ {4}\},)/ms, () => childLines(existing))
    : blank;
  const origin = originOfThisCopy();
  return {
    ...common,
    ...origin.files,
    'package.json': appManifest(basename(folder), origin.spec, existing?.description.driver ?? '@mikro-orm/sqlite'),
    'README.md': readme
      .split('\n')
      .filter(isWanted)
      .join('\n')
      .replace('My app', () => title),
    'controllers.ts': controllers.replace("'My app'", () => quoted(title)),
    ...(existing
      ? {
          ...starter('from-database'),
          ...databaseSettings(folder, existing.location),
          ...entityFiles(existing.description),
          'model.ts': modelSource(existing.description),
        }
      : envFiles('data/app.sqlite', 'data/app.sqlite')),
  };
}
