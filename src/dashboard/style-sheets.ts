import type { ViewPort } from '../stack/viewport.ts';
import { SiteLayout } from '../viewports/site-layout.ts';

const NAME = 'dashboard.css';

/** The sheets for charts, of every skin in the chain. Only a page that has a dashboard or a tile loads them. */
export function styleSheetsFor({ window, context }: ViewPort): string[] {
  const site = window.find((viewport) => viewport instanceof SiteLayout);
  return site instanceof SiteLayout ? site.assetUris(NAME) : context.assets(NAME);
}
