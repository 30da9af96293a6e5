// Checks that the public surface still holds all that each release had, and that it matches its snapshot.
// With --update, it writes the snapshot, unless something released has gone.
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { parseArgs } from 'node:util';
import { breaks, type Surface } from './surface/breaks.ts';
import { exportsIn } from './surface/bundle-reader.ts';
import { Compiler, root } from './surface/compiler.ts';
import { bundledDeclarations } from './surface/declarations.ts';
import { publicNames } from './surface/names.ts';
import { reference } from './surface/reference.ts';

const FRAGMENTS = 'docs/reference/fragments.md';
const GENERATED = '\n## Layouts\n';

const read = (path: string): string => readFileSync(join(root, path), 'utf8');
const indented = (lines: readonly string[]): string[] => lines.map((line) => `  ${line}`);

function brokenPromises(compiler: Compiler, current: Surface): string[] {
  return readdirSync(join(root, 'surface/released')).flatMap((version) => {
    const folder = `surface/released/${version}`;
    const found = breaks(compiler, { types: read(`${folder}/types.txt`), names: read(`${folder}/names.txt`) }, current);
    return found.length > 0 ? [`Programs written against ${version} would break:`, ...indented(found)] : [];
  });
}

function undocumented({ types }: Surface): string[] {
  const reference = read('docs/reference/exports.md');
  return exportsIn(types).flatMap((line) => {
    const [entry, name] = line.split(' exports ');
    const section = reference.split(`## \`${entry}\`\n`)[1]?.split('\n## ')[0] ?? '';
    return section.includes(`\`${name}\``) ? [] : `docs/reference/exports.md lacks ${name}, under ${entry}.`;
  });
}

function linesOnlyIn(text: string, other: string, sign: string): string[] {
  const others = new Set(other.split('\n'));
  return text.split('\n').flatMap((line) => (others.has(line) ? [] : `  ${sign} ${line}`));
}

function outdated(path: string, now: string): string[] {
  const before = existsSync(join(root, path)) ? read(path) : '';
  if (now === before) return [];
  const heading = `${path} is out of date. Run: npm run surface -- --update`;
  return [heading, ...linesOnlyIn(before, now, '-'), ...linesOnlyIn(now, before, '+')];
}

const { update } = parseArgs({ options: { update: { type: 'boolean' } } }).values;
using compiler = new Compiler();
const current = { types: bundledDeclarations(compiler), names: await publicNames() };
const snapshot = Object.entries({
  'surface/current/types.txt': current.types,
  'surface/current/names.txt': current.names,
  [FRAGMENTS]: `${read(FRAGMENTS).split(GENERATED)[0]}${GENERATED}\n${await reference()}\n`,
});

const complaints = brokenPromises(compiler, current);
if (complaints.length > 0) {
  complaints.push('Put that back: --update does not accept it.');
} else if (update) {
  for (const [path, text] of snapshot) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), text);
  }
} else {
  complaints.push(...snapshot.flatMap(([path, text]) => outdated(path, text)));
}
complaints.push(...undocumented(current));

console.log(complaints.join('\n') || 'The public surface holds every release, and matches its snapshot.');
process.exitCode = complaints.length > 0 ? 1 : 0;
