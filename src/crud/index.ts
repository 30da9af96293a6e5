export { type FormPageOptions, form } from '../resource/form-page.ts';
export type { BrowseOptions, CrudOptions } from '../resource/options.ts';
export { browse, crud } from './crud.ts';
export { crudsOf, enterCruds } from './crud-offer.ts';
