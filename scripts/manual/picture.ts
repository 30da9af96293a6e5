import type { Hono } from 'hono';
import type { Browser, Page } from 'playwright';

export interface View {
  readonly width?: number;
  readonly height?: number;
  readonly colorScheme?: 'light' | 'dark';
  readonly cookie?: string;
}

export interface Studio {
  /** A temporary folder, in which code can import Viewstack. */
  readonly folder: string;
  readonly browser: Browser;
  /** Serves an app, and opens one of its pages. */
  open(app: Hono, path: string, view?: View): Promise<Page>;
}

/** By the name of its file, a function that gives the page to take a picture of. */
export type Pictures = Readonly<Record<string, (studio: Studio) => Promise<Page>>>;
