import { widget } from '../src/skin/widget.ts';
import type { Column } from '../src/viewports/list/columns.ts';
import type { ListView } from '../src/viewports/list/list-view.ts';
import { MoverView } from '../src/viewports/list/row-tools.ts';

/** The first column is a card's title, unless it is the key or long text. */
function placesOf(columns: readonly Column[]): { mover: Column | undefined; title: Column[]; details: Column[] } {
  const mover = columns.find(({ view }) => view instanceof MoverView);
  const values = columns.filter((column) => column !== mover);
  const title = values.filter(({ view }) => view.compact && !view.field.primary).slice(0, 1);
  return { mover, title, details: values.filter((column) => !title.includes(column)) };
}

export default widget<ListView>({
  extends: 'list_view',
  fragments: {
    members: { args: { places: ({ viewport }) => placesOf(viewport.columns) } },
  },
});
