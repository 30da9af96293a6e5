import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileTree } from './file-tree.ts';
import { builtInSkins, builtInWidgets } from './package-root.ts';
import { resolveSkinChain, type SkinHome } from './skin-chain.ts';

/** The text of every layout and widget of these skins that is not built in. */
export function ownSources(names: readonly string[], home: SkinHome): string[] {
  const folders = names.flatMap((name) => {
    // A skin's own mistakes are reported when it is loaded.
    const { links, widgetSearchPath } = resolveSkinChain(name, home, () => {});
    const own = links.filter(({ folder }) => dirname(folder) !== builtInSkins);
    return [...own.map(({ folder }) => join(folder, 'layout')), ...widgetSearchPath];
  });
  const files = [...new Set(folders)].flatMap((folder) =>
    folder === builtInWidgets ? [] : [...fileTree(folder).values()],
  );
  return files.map((file) => readFileSync(file, 'utf8'));
}
