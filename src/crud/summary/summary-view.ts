import { Dashboard, Figure } from '../../dashboard/index.ts';
import type { Context } from '../../http/context.ts';
import { pathLabel } from '../../listing/shown-fields.ts';
import type { ViewPort } from '../../stack/viewport.ts';
import { Link } from '../../viewports/link.ts';
import type { Chip } from '../../viewports/list/list-view.ts';
import type { ChartedField } from './fields.ts';
import type { Findings } from './findings.ts';

export interface SummaryOptions {
  /** What the list is called, translated. */
  readonly listTitle: string;
  /** The list of the same records. */
  readonly listUri: string;
  readonly chips: readonly Chip[];
  readonly findings: Findings;
}

/** The figures, each timeline in a row of its own, and then the other charts. */
function rowsOf({ findings: { count, charted }, listTitle, listUri }: SummaryOptions): (ViewPort | undefined)[][] {
  if (!count) return [];
  const charts = (kind: ChartedField['kind']): ViewPort[] =>
    charted.flatMap((field) => (field.kind === kind && field.chart) || []);
  return [
    [new Figure({ title: listTitle, data: { value: count, uri: listUri } }), ...charted.map(({ figure }) => figure)],
    ...charts('timeline').map((timeline) => [timeline]),
    [...charts('counts'), ...charts('ranges')],
  ];
}

/** The charts of all the records that a list's tab, search and filters match. */
export class SummaryView extends Dashboard {
  static override layout = 'summary';

  readonly chips: readonly Chip[];
  /** One sentence for each reason that fields were left out for. */
  readonly omissions: readonly string[];
  readonly isEmpty: boolean;

  constructor(options: SummaryOptions, { t, locale }: Context) {
    const { listTitle, listUri, chips, findings } = options;
    super({
      title: t('summary.title', { list: listTitle }),
      crumb: { label: t('summary.link') },
      tiles: rowsOf(options),
    });
    this.chips = chips;
    this.isEmpty = findings.count === 0;
    this.headerLinks = [
      this.addChild('list', new Link({ label: t('summary.list'), uri: listUri, style: 'secondary' })),
    ];
    const names = new Intl.ListFormat([locale.tag, 'en']);
    const sentences = Array.from(
      Map.groupBy(findings.leftOut, ({ why }) => why),
      ([why, fields]) =>
        t(`summary.${why}`, { fields: names.format(fields.map(({ path }) => pathLabel(path, locale))) }),
    );
    this.omissions = findings.count === undefined ? [t('summary.not_counted')] : sentences;
  }
}
