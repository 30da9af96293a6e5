import type { Collection } from '../model/collection.ts';
import type { ModelContext, User } from '../model/context.ts';
import type { Locale } from '../model/locale/locale.ts';
import type { Reference } from '../model/record.ts';

/** Gives the address of one screen for each record of a collection, if there is one. */
export type RecordUris = (record: Pick<Reference, 'segment'>) => string | undefined;

export type FlashKind = 'success' | 'info' | 'error';

export interface Flash {
  readonly kind: FlashKind;
  readonly text: string;
  /** From a plug-in. It sends a POST to `uri`, a local address. `label` is a message id or plain text. */
  readonly button?: { readonly label: string; readonly uri: string } | undefined;
}

/** How much one POST may carry. */
export interface Limits {
  /** Bytes of form fields, uploads aside. */
  readonly formBytes: number;
  /** Bytes of one upload. */
  readonly uploadBytes: number;
  /** Bytes of a whole POST, with all its uploads. */
  readonly requestBytes: number;
  /** Child rows in one form, at all depths together. */
  readonly childRows: number;
}

/** One visitor's files that wait for their form to be saved. Nobody else finds them. */
export interface VisitorFiles {
  /** Gives the file's id, or undefined if it cannot be kept. */
  add(content: Blob): Promise<string | undefined>;
  has(id: string): Promise<boolean>;
  read(id: string): Promise<Uint8Array<ArrayBuffer> | undefined>;
  remove(id: string): Promise<void>;
}

/** One entry of the site's navigation. */
export interface NavigationItem {
  readonly label: string;
  readonly uri: string;
  readonly group?: string | undefined;
  /** A name for the context's `icon`. */
  readonly icon?: string | undefined;
  /** The page is this one, or below it. */
  readonly current: boolean;
  readonly collection?: Collection | undefined;
  /** Counts the records that its list would show, up to `limit`. */
  readonly count?: ((limit: number) => Promise<number>) | undefined;
  /** @internal The same, after its controllers have run and within a time limit. Undefined if that fails. */
  readonly tryCount?: ((limit: number) => Promise<number | undefined>) | undefined;
  /** @internal Gives the number that the app wants beside its label, in the same way. */
  readonly badge?: ((limit: number) => Promise<number | undefined>) | undefined;
}

/** Something that a visitor can choose for their own browser: the theme, the language or the skin. */
export interface Preference {
  readonly name: string;
  readonly label: string;
  readonly value: string;
  readonly choices: readonly { readonly value: string; readonly label: string }[];
}

/** What the built-in viewports need of a request. */
export interface ScreenContext extends ModelContext {
  /** A plug-in's `before` may replace it. */
  locale: Locale;
  /** Whose rights apply. A plug-in that signs people in sets it, with `impersonator` and `session`. */
  user: User | undefined;
  readonly limits: Limits;
  /** @internal */
  readonly keptFiles: VisitorFiles;
  /** The messages that the last request left for this one. Reading them uses them up. */
  readonly flashes: readonly Flash[];
  /** The controllers that the caller may open. */
  readonly navigation: readonly NavigationItem[];
  /** Those with more than one choice. A form posts `name=value` to `preferencesUri` to change one. */
  readonly preferences: readonly Preference[];
  readonly preferencesUri: string;
  readonly theme: 'system' | 'light' | 'dark';
  /** The URI of a file in the skin's `web/` folders, with its content hash. */
  asset(name: string): string;
  /** The same for every skin in the chain that has such a file, the root skin's first. */
  assets(name: string): string[];
  /** The list screen of a collection, if the app has one that the caller may open. */
  collectionUri(collection: Collection): string | undefined;
  /** @internal The form for a new record, if the app has one that the caller may open. */
  createUri(collection: Collection): string | undefined;
  /** The page of a record, if the app has one that the caller may open. */
  recordUri(collection: Collection, record: Pick<Reference, 'segment'>): string | undefined;
  /** @internal The same for many records. */
  recordUris(collection: Collection): RecordUris;
  /** Where the content of a record's file field is served. */
  fileUri(collection: Collection, record: Pick<Reference, 'segment'>, field: string): string | undefined;
  /** @internal A URI that an app gave, with the mount path if it leads to one of the app's pages and lacks that. */
  ownUri(uri: string): string;
  /** Answers 303 in place of the page. */
  redirect(uri: string): void;
  /** @internal The same for a path from the app's root, or an address on another site. */
  sendTo(uri: string): void;
  /** @internal Answers with a download in place of the page. */
  sendFile(file: File): void;
  /** Leaves a message for the next page. */
  flash(text: string, kind?: FlashKind): void;
  /** `text` with a signature that is good only for this `purpose`. The text is not encrypted. */
  sign(purpose: string, text: string): string;
  /** The text that `sign` was given, or undefined if the signature does not hold. */
  unsign(purpose: string, signed: string): string | undefined;
}

declare module '../stack/window.ts' {
  interface WindowContext extends ScreenContext {}
}
