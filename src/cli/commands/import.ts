import { command, UsageError } from '../command.ts';
import { refuseUrl, SELECTION_OPTIONS, selectionFrom } from '../serve/selection.ts';
import { timeZoneFrom } from '../time-zone.ts';

const MEGABYTE = 1024 * 1024;
const { schema, show, hide, config, 'no-guess': noGuess } = SELECTION_OPTIONS;

function limitFrom(flag: string, given: string | undefined, unit = 1): number | undefined {
  if (given === undefined) return undefined;
  if (/^[1-9]\d{0,8}$/.test(given)) return Number(given) * unit;
  throw new UsageError(`${flag} takes a whole number above 0.`);
}

export default command({
  summary: 'Import a CSV, TSV or .xlsx file into a table, all or nothing',
  arguments: ['<database>', '<table>', '<file>'],
  options: {
    'dry-run': { type: 'boolean', help: 'Say what it would do, and save nothing' },
    match: { type: 'string', value: 'field', help: 'Find existing records by this unique field, and not by the key' },
    column: {
      type: 'string',
      multiple: true,
      value: 'heading=field',
      help: 'Match a column. With no field, leave it out',
    },
    format: {
      type: 'string',
      multiple: true,
      value: 'heading=format',
      help: "Settle a column's format, as in Born=dmy",
    },
    'skip-bad': { type: 'boolean', help: 'Save the good rows, even if there are bad ones' },
    'bad-rows': { type: 'string', value: 'file', help: 'Write the bad rows and their reasons to this new CSV file' },
    sheet: { type: 'string', value: 'name', help: "Which of a workbook's sheets" },
    encoding: { type: 'string', value: 'name', help: 'Such as windows-1250. By default it is detected' },
    separator: { type: 'string', value: 'character', help: 'Such as ";" or tab. By default it is detected' },
    'time-zone': { type: 'string', value: 'zone', default: 'UTC', help: 'Of times that have no offset' },
    'max-size': { type: 'string', value: 'MB', help: 'The largest file. By default 50' },
    'max-rows': { type: 'string', value: 'number', help: 'The most rows. By default 500000' },
    'max-unpacked': { type: 'string', value: 'MB', help: 'The most that a workbook may unpack to' },
    ...{ schema, show, hide, config, 'no-guess': noGuess },
  },
  help: `<database> is as for "viewstack serve". Columns are matched to fields by name or label. A row with the key of a
record updates it, and any other is new. It exits with 1 if a row is bad, unless you give --skip-bad.

  viewstack import shop.sqlite books new-books.xlsx --dry-run
  viewstack import shop.sqlite customers list.csv --match email --format Born=dmy`,
  async run(values, [database = '', table = '', file = '']) {
    // The list of processes would show a URL's password for as long as this one runs.
    process.title = 'viewstack import';
    refuseUrl('<table>', 'a name', table);
    refuseUrl('<file>', 'a file', file);
    const options = {
      database,
      table,
      file,
      selection: selectionFrom({ ...values, tables: undefined, exclude: undefined }),
      config: values.config,
      timeZone: timeZoneFrom(values['time-zone']),
      dryRun: values['dry-run'] ?? false,
      skipsBad: values['skip-bad'] ?? false,
      badRows: values['bad-rows'],
      flags: values,
      limits: {
        fileBytes: limitFrom('--max-size', values['max-size'], MEGABYTE),
        fileRows: limitFrom('--max-rows', values['max-rows']),
        unpackedBytes: limitFrom('--max-unpacked', values['max-unpacked'], MEGABYTE),
      },
    };
    return (await import('../import/import-file.ts')).importFile(options);
  },
});
