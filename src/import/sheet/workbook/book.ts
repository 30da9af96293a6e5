import { posix } from 'node:path';
import { SheetError } from '../sheet-error.ts';
import type { Archive } from './archive.ts';
import { builtInStyle, type NumberStyle, styleOfCode } from './numbers.ts';
import { RichText } from './text.ts';

export interface Tab {
  readonly name: string;
  readonly path: string;
  readonly isHidden: boolean;
}

/** What a workbook's sheets share. */
export interface Book {
  readonly tabs: readonly Tab[];
  /** Dates count from 1904, as in old workbooks from a Mac. */
  readonly is1904: boolean;
  readonly texts: readonly string[];
  readonly styles: readonly NumberStyle[];
}

interface RelatedPart {
  readonly id: string | undefined;
  readonly type: string;
  readonly path: string;
}

async function relatedTo(archive: Archive, part: string): Promise<RelatedPart[]> {
  const { dir, base } = posix.parse(part);
  const list = posix.join(dir, '_rels', `${base}.rels`);
  if (!archive.has(list)) throw new SheetError('import.sheet.not_a_sheet');
  const related: RelatedPart[] = [];
  await archive.read(list, {
    open(name, { Id: id, Type: type = '', Target: target = '' }) {
      if (name !== 'Relationship') return;
      related.push({ id, type: posix.basename(type), path: posix.resolve('/', dir, target).slice(1) });
    },
  });
  return related;
}

async function readTexts(archive: Archive, path: string): Promise<string[]> {
  const texts: string[] = [];
  const rich = new RichText();
  await archive.read(path, {
    open: (name) => rich.open(name),
    text: (text) => rich.text(text),
    close(name) {
      rich.close(name);
      // A copy, because the parser's text is a slice that keeps all the XML around it in memory.
      if (name === 'si') texts.push(Buffer.from(rich.take()).toString());
    },
  });
  return texts;
}

async function readStyles(archive: Archive, path: string): Promise<NumberStyle[]> {
  const own = new Map<number, NumberStyle>();
  const styles: NumberStyle[] = [];
  let section: string | undefined;
  await archive.read(path, {
    open(name, { numFmtId = '0', formatCode = '' }) {
      const id = Number(numFmtId);
      if (name === 'numFmts' || name === 'cellXfs') section = name;
      if (name === 'numFmt' && section === 'numFmts') own.set(id, styleOfCode(formatCode.slice(0, 255)));
      if (name === 'xf' && section === 'cellXfs') styles.push(own.get(id) ?? builtInStyle(id));
    },
    close(name) {
      if (name === section) section = undefined;
    },
  });
  return styles;
}

export async function readBook(archive: Archive): Promise<Book> {
  const main = (await relatedTo(archive, '')).find(({ type }) => type === 'officeDocument')?.path;
  if (!main?.endsWith('.xml')) throw new SheetError('import.sheet.not_a_sheet');
  const related = await relatedTo(archive, main);
  const tabs: Tab[] = [];
  let is1904 = false;
  await archive.read(main, {
    open(element, attributes) {
      const { name = '', state = 'visible', date1904 } = attributes;
      if (element === 'workbookPr') is1904 ||= date1904 === '1' || date1904 === 'true';
      if (element !== 'sheet') return;
      const id = Object.entries(attributes).find(([key]) => key.endsWith(':id'))?.[1];
      const part = related.find((each) => each.id === id && each.type === 'worksheet');
      if (part) tabs.push({ name, path: part.path, isHidden: state !== 'visible' });
    },
  });
  if (tabs.length === 0) throw new SheetError('import.sheet.not_a_sheet');
  const [texts, styles] = ['sharedStrings', 'styles'].map(
    (wanted) => related.find(({ type, path }) => type === wanted && archive.has(path))?.path,
  );
  return {
    tabs,
    is1904,
    texts: texts ? await readTexts(archive, texts) : [],
    styles: styles ? await readStyles(archive, styles) : [],
  };
}
