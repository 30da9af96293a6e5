// The generated part of docs/reference/fragments.md, from what the layouts and skin.conf say of themselves.
import { namesDescribedIn, purposeOf, summaryOf } from '../../src/skin/descriptions.ts';
import type { LayoutChain, LayoutLink } from '../../src/skin/layout-chain.ts';
import { partsNamedFor } from '../../src/skin/part-uses.ts';
import { classesOf } from '../../src/skin/parts.ts';
import type { Skin } from '../../src/skin/skin.ts';
import { Skins } from '../../src/skin/skins.ts';
import { type LayoutFacts, layoutsOf } from './layouts.ts';

const SKIN = '/viewstack/default';
/** The layout whose notes hold for every other. */
const COMMON = 'view_port';
const STANDARD = ['viewport', 'context', 't', 'call_next'];

const code = (name: string): string => `\`${name}\``;
const codes = (names: Iterable<string>): string => [...new Set(names)].map(code).join(', ');
const linkTo = (layout: string): string => `[${code(layout)}](#${layout.replaceAll('/', '')})`;
const filesOf = ({ name, layouts }: LayoutChain): LayoutLink[] => layouts.filter((link) => link.name === name);
const describedIn = (links: readonly LayoutLink[]): Map<string, string> =>
  new Map(links.toReversed().flatMap((link) => [...namesDescribedIn(link)]));

function table(heads: readonly string[], rows: readonly (readonly string[])[]): string[] {
  const lines = [heads, heads.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`);
  return rows.length > 0 ? [lines.join('\n')] : [];
}

/** The arguments, and as `viewport.x` the members, that the public fragments of a layout's own files read. */
function namesRead(chain: LayoutChain): Set<string> {
  const fragments = filesOf(chain).flatMap((link) => [...link.fragments.values()]);
  const source = fragments.flatMap(({ name, source }) => (name.startsWith('_') ? [] : source)).join('\n');
  const found = (pattern: RegExp): string[] => [...source.matchAll(pattern)].map(([, name = '']) => name);
  const unpacked = found(/\{([^{}]*)\} = it\.viewport;/g).flatMap((list) => list.match(/(?<=(?:^|,)\s*)\w+/g) ?? []);
  return new Set([
    ...found(/\[% (?!part \w)(\w+)/g).filter((name) => !chain.fragments.has(name)),
    ...found(/\bit\.(\w+)/g),
    ...[...found(/\bviewport\.(\w+)/g), ...unpacked].map((member) => `viewport.${member}`),
  ]);
}

function layoutSection(skin: Skin, { name, parent, fragments, own }: LayoutFacts): string[] {
  const chain = skin.layout(name);
  const rows = own.map((each) => {
    const fragment = chain.fragments.get(each);
    const parts = fragment ? partsNamedFor(fragment).map((use) => use.name.split('.')[0] ?? '') : [];
    return [code(each), purposeOf(chain, each) ?? '', codes(fragments.get(each) ?? []), codes(parts)];
  });
  const isWidgets = (each: string): boolean => own.includes(each) && !chain.fragments.get(each)?.layouts.length;
  const names = [...describedIn(filesOf(chain))].flatMap(([each, text]) =>
    isWidgets(each) ? [] : [[code(each), text]],
  );
  return [
    `### ${code(name)}`,
    [summaryOf(chain), parent && `It extends ${linkTo(parent)}.`].filter(Boolean).join(' '),
    ...table(['Fragment', 'Draws', 'Arguments', 'Parts'], rows),
    ...table(['Name', 'Holds'], names),
  ];
}

export async function reference(): Promise<string> {
  const skin = await new Skins().get(SKIN);
  const layouts = await layoutsOf(SKIN);
  const parts = skin.parts.all.map((part) => [code(part.name), part.purpose, codes(classesOf(part))]);
  return [
    layouts.map(({ name }) => linkTo(name)).join(',\n'),
    ...layouts.flatMap((layout) => layoutSection(skin, layout)),
    '## Parts',
    'A name with a dot is a state. [Parts](parts.md) says how to give them other classes.',
    ...table(['Part', 'Is', 'Classes in the default skin'], parts),
  ].join('\n\n');
}

/** What the built-in layouts use and do not describe, and what they describe and no longer use. */
export async function gapsInReference(): Promise<string[]> {
  const skin = await new Skins().get(SKIN);
  const layouts = (await layoutsOf(SKIN)).map((facts) => {
    const chain = skin.layout(facts.name);
    const given = facts.own.flatMap((fragment) => facts.fragments.get(fragment) ?? []);
    return { ...facts, chain, used: new Set([...namesRead(chain), ...given]) };
  });
  const common = describedIn(skin.layout(COMMON).layouts);
  return layouts.flatMap(({ name, chain, own, used }) => {
    const described = describedIn(chain.layouts);
    const heirs = layouts.filter((other) => name === COMMON || other.chain.layouts.some((link) => link.name === name));
    const isUsed = (each: string): boolean =>
      heirs.some((heir) => heir.used.has(each) || heir.chain.fragments.has(each));
    const isKnown = (each: string): boolean => STANDARD.includes(each) || described.has(each) || common.has(each);
    const stale = [...describedIn(filesOf(chain)).keys()].filter((each) => !isUsed(each));
    return [
      ...(summaryOf(chain) ? [] : ['start the file with a line that says what it is for']),
      ...own.filter((each) => !purposeOf(chain, each)).map((each) => `write "=for layout ${each} | Its purpose"`),
      ...[...used].filter((each) => !isKnown(each)).map((each) => `add the note "${each} | What it holds"`),
      ...stale.map((each) => `drop the note on ${each}`),
    ].map((fix) => `${name}: ${fix}`);
  });
}
