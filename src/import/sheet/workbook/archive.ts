import { crc32 } from 'node:zlib';
import { SaxesParser } from 'saxes';
import { type Entry, fromBufferPromise, type ZipFile } from 'yauzl';
import { inMegabytes, MAX_ROW_BYTES } from '../sheet.ts';
import { SheetError } from '../sheet-error.ts';

const MOST_PARTS = 10_000;
const DEEPEST = 100;

export type Attributes = Readonly<Record<string, string | undefined>>;

/** Elements are named without their prefix, which differs between programs. */
export interface XmlListener {
  open?(name: string, attributes: Attributes): void;
  text?(text: string): void;
  close?(name: string): void;
}

function localName(name: string): string {
  return name.slice(name.indexOf(':') + 1);
}

function asSheetError(error: unknown): SheetError {
  return error instanceof SheetError ? error : Object.assign(new SheetError('import.sheet.damaged'), { cause: error });
}

/** The XML files in a workbook. Each is unpacked only while it is read. */
export class Archive {
  readonly #zip: ZipFile;
  readonly #parts: ReadonlyMap<string, Entry>;

  private constructor(zip: ZipFile, parts: ReadonlyMap<string, Entry>) {
    this.#zip = zip;
    this.#parts = parts;
  }

  /** The stated sizes can be trusted, because reading fails as soon as a part turns out larger. */
  static async open(bytes: Buffer, unpackedBytes: number): Promise<Archive> {
    try {
      const zip = await fromBufferPromise(bytes, { validateEntrySizes: true });
      if (zip.entryCount > MOST_PARTS) throw new SheetError('import.sheet.not_a_sheet');
      const parts = new Map<string, Entry>();
      let size = 0;
      for await (const entry of zip.eachEntry()) {
        parts.set(entry.fileName.toLowerCase(), entry);
        size += entry.uncompressedSize;
      }
      if (size <= unpackedBytes) return new Archive(zip, parts);
      throw new SheetError('import.sheet.unpacks_too_large', { limit: inMegabytes(unpackedBytes) });
    } catch (error) {
      throw asSheetError(error);
    }
  }

  has(path: string): boolean {
    return this.#parts.has(path.toLowerCase());
  }

  /** Tells the listener of a part's XML, and pauses after each piece. */
  async *scan(path: string, listener: XmlListener): AsyncGenerator<void> {
    const entry = this.#parts.get(path.toLowerCase());
    if (!entry) throw new SheetError('import.sheet.damaged');
    let [depth, sinceTag, checksum] = [0, 0, 0];
    const parser = new SaxesParser({ position: false, xmlns: false } as const);
    parser.on('opentag', ({ name, attributes }) => {
      if (++depth > DEEPEST) throw new SheetError('import.sheet.damaged');
      sinceTag = 0;
      listener.open?.(localName(name), attributes);
    });
    parser.on('closetag', ({ name }) => {
      depth--;
      listener.close?.(localName(name));
    });
    parser.on('text', (text) => listener.text?.(text));
    parser.on('cdata', (text) => listener.text?.(text));
    try {
      const decoder = new TextDecoder('utf-8', { fatal: true });
      for await (const piece of await this.#zip.openReadStreamPromise(entry)) {
        checksum = crc32(piece, checksum);
        sinceTag += piece.length;
        parser.write(decoder.decode(piece, { stream: true }));
        if (sinceTag > MAX_ROW_BYTES) throw new SheetError('import.sheet.damaged');
        yield;
      }
      parser.close();
    } catch (error) {
      throw asSheetError(error);
    }
    if (checksum !== entry.crc32) throw new SheetError('import.sheet.damaged');
  }

  async read(path: string, listener: XmlListener): Promise<void> {
    for await (const _ of this.scan(path, listener));
  }
}
