import type { TabOptions } from '../../listing/tabs.ts';
import type { ListScreen } from '../options.ts';
import { ACTION_LINKS, ANY_SCREEN, SELECTION } from './screen-options.ts';
import { ANY, type Uses } from './uses.ts';

const { containers: _, ...COLUMNS } = SELECTION;

export const TAB: Uses<TabOptions> = { label: ANY, where: ANY, count: ANY };

export const LIST: Uses<ListScreen> = {
  ...ANY_SCREEN,
  ...COLUMNS,
  ...ACTION_LINKS,
  sort: ANY,
  collectionActions: ANY,
  read: ANY,
  recordUri: ANY,
  rowAttributes: ANY,
  search: ANY,
  filters: ANY,
  sortable: ANY,
  searchForm: ANY,
  tabs: ANY,
  totals: ANY,
  groupBy: ANY,
  choosable: ANY,
  editable: ANY,
  reorder: ANY,
  perPage: ANY,
  countLimit: ANY,
  budget: ANY,
};
