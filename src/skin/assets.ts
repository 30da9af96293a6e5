import { createHash } from 'node:crypto';
import { readFileSync, realpathSync } from 'node:fs';
import { basename, dirname, extname, join, relative, resolve, sep } from 'node:path';
import { brotliCompressSync, constants, gzipSync } from 'node:zlib';
import { didYouMeanFirst } from '../stack/did-you-mean.ts';
import { type DeclaredAsset, readConf } from './conf-file.ts';
import { contentTypeOf } from './content-types.ts';
import { entryAt, fileTree } from './file-tree.ts';
import { builtInSkins, packageRoot } from './package-root.ts';
import { packagePaths, type SkinLink } from './skin-chain.ts';
import { pathsTried, SkinError } from './skin-error.ts';
import { readTextFile } from './text-file.ts';

export interface Asset {
  readonly contentType: string;
  /** A whole header value. It is weak, because it stands for every encoding. */
  readonly etag: string;
  /** Whether it was asked for by its current hash, and so may be cached for good. */
  readonly immutable: boolean;
  readonly compressible: boolean;
  body(encoding?: 'br' | 'gzip'): Uint8Array<ArrayBuffer>;
}

interface Content {
  /** The hashed path. */
  readonly path: string;
  readonly hashed: Asset;
  readonly plain: Asset;
}

/** One skin's asset of a name. Its files are read and joined when it is first needed. */
interface Version {
  readonly files: readonly string[];
  content?: Content;
}

// Nine digits of the content's hash, then the file's place among its namesakes. By that last digit a stale path to a
// parent's style sheet still gets the parent's.
const HASHED = /^(.+)\.[\da-f]{9}([\da-f])((?:\.[^./]*)?)$/;

const STRING_OR_SPARE = /("(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*')|\/\*.*?\*\/|^ +/gms;

/** The built-in style sheets go without comments and indentation, which are a quarter of their compressed size. */
function readPiece(file: string): string {
  const text = readTextFile(file);
  return file.startsWith(builtInSkins) && file.endsWith('.css') ? text.replace(STRING_OR_SPARE, '$1') : text;
}

function readJoined(files: readonly string[]): Buffer<ArrayBuffer> {
  const [only, ...others] = files;
  if (only !== undefined && others.length === 0) return readFileSync(only);
  // As text, because a byte order mark in the middle of a style sheet would void the rule after it.
  return Buffer.from(files.map(readPiece).join('\n'));
}

function readContent(name: string, files: readonly string[], place: number): Content {
  const bytes = readJoined(files);
  const hash = createHash('sha256').update(bytes).digest('hex');
  const packed: Partial<Record<'br' | 'gzip', Uint8Array<ArrayBuffer>>> = {};
  const body: Asset['body'] = (encoding) => {
    if (!encoding) return bytes;
    packed[encoding] ??=
      encoding === 'br'
        ? brotliCompressSync(bytes, { params: { [constants.BROTLI_PARAM_QUALITY]: 5 } })
        : gzipSync(bytes);
    return packed[encoding];
  };
  const plain: Asset = { ...contentTypeOf(name), etag: `W/"${hash.slice(0, 20)}"`, immutable: false, body };
  const extension = extname(name);
  const stem = name.slice(0, name.length - extension.length);
  const path = `${stem}.${hash.slice(0, 9)}${(place % 16).toString(16)}${extension}`;
  return { path, plain, hashed: { ...plain, immutable: true } };
}

function webFiles(web: string): [string, string[]][] {
  // A link may point within web/, but not out of it or at a dotfile: either has a part that starts with a dot.
  const inside = [...fileTree(web)].filter(([, file]) => {
    const target = relative(realpathSync(web), realpathSync(file));
    return !target.split(sep).some((part) => part.startsWith('.') || part.endsWith(':'));
  });
  return inside.map(([name, file]) => [name, [file]]);
}

function placesOf({ file }: DeclaredAsset, source: string, root: string): string[] {
  return source.startsWith('/') ? packagePaths(source, [dirname(file), root]) : [resolve(dirname(file), source)];
}

/** Whether a skin is a built-in one that needs a package which the app has not installed. */
export function lacksPackage(folder: string, root: string): boolean {
  if (dirname(folder) !== builtInSkins) return false;
  return readConf(join(folder, 'skin.conf')).assets.some((asset) =>
    asset.sources.some((source) => optionalPeerOf(source) && !placesOf(asset, source, root).some(entryAt)),
  );
}

/** What to install for a file of one of Viewstack's optional peers, such as `bootstrap@5`. */
function optionalPeerOf(source: string): string | undefined {
  const { peerDependencies, peerDependenciesMeta } = JSON.parse(readTextFile(join(packageRoot, 'package.json')));
  const name = Object.keys(peerDependenciesMeta).find((each) => source.startsWith(`/${each}/`));
  return name && `${name}@${/\d+/.exec(peerDependencies[name])?.[0]}`;
}

function sourceFile(asset: DeclaredAsset, source: string, root: string): string {
  const ofPackage = source.startsWith('/');
  const tried = placesOf(asset, source, root);
  const file = tried.find((path) => entryAt(path)?.isFile());
  if (file) return file;
  const peer = asset.file.startsWith(builtInSkins) && optionalPeerOf(source);
  if (peer) {
    const skin = basename(dirname(asset.file));
    throw new SkinError(
      `the skin "${skin}" needs the package ${peer}, which is not installed.\nRun: npm install ${peer}`,
    );
  }
  const hint =
    tried.length > 0
      ? `${ofPackage ? 'Is the package installed? ' : ''}${pathsTried(tried)}`
      : 'Write /<npm package>/<file>.';
  throw new SkinError(`no file ${source} for the asset "${asset.name}".\n${hint}`, asset);
}

/** The assets of a chain of skins. A request only ever selects from a listing made in advance. */
export class Assets {
  readonly #skins: readonly SkinLink[];
  /** The top skin's version first. */
  readonly #versions = new Map<string, Version[]>();

  constructor(skins: readonly SkinLink[], root: string) {
    this.#skins = skins;
    for (const { folder, assets } of skins) {
      const offered = assets
        .map((asset) => [asset.name, asset.sources.map((source) => sourceFile(asset, source, root))] as const)
        .reverse();
      for (const [name, files] of new Map([...offered, ...webFiles(join(folder, 'web'))])) {
        this.#versions.set(name, [...(this.#versions.get(name) ?? []), { files }]);
      }
    }
  }

  path(name: string): string {
    const content = this.#content(name, 0);
    if (content) return content.path;
    const tried = pathsTried(this.#skins.map(({ folder }) => join(folder, 'web', name)));
    throw new SkinError(`no asset "${name}".\n${didYouMeanFirst(name, this.#versions.keys())}${tried}`);
  }

  paths(name: string): string[] {
    const paths: string[] = [];
    for (let place = this.#versions.get(name)?.length ?? 0; place-- > 0; ) {
      const content = this.#content(name, place);
      if (content) paths.push(content.path);
    }
    return paths;
  }

  find(path: string): Asset | undefined {
    if (this.#versions.has(path)) return this.#content(path, 0)?.plain;
    const [, stem, digit = '0', extension] = HASHED.exec(path) ?? [];
    if (stem === undefined) return undefined;
    const name = stem + extension;
    const content = this.#content(name, Number.parseInt(digit, 16)) ?? this.#content(name, 0);
    return content?.path === path ? content.hashed : content?.plain;
  }

  #content(name: string, place: number): Content | undefined {
    const version = this.#versions.get(name)?.[place];
    if (version && !version.content && version.files.every((file) => entryAt(file)))
      version.content = readContent(name, version.files, place);
    return version?.content;
  }
}
