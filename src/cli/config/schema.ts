import { z } from 'zod';

const text = z.string().trim().min(1);
/** A name in the database may begin or end with a space. */
const name = z.string().min(1);
const names = z.array(name).min(1);
const TEXT_TYPES = ['string', 'text', 'markdown', 'email', 'url'] as const;

const column = z
  .strictObject({
    label: text.describe('What screens call the column.'),
    help: text.describe('A hint under its input.'),
    type: z.enum(TEXT_TYPES).describe('How a column of text is edited and shown.'),
    hidden: z.boolean().describe('true hides it everywhere. false shows one that looks like a secret.'),
    readOnly: z.boolean().describe('It is shown, and never written.'),
    relation: z
      .union([name, z.literal(false)])
      .describe('The table, or unique table.column, that it refers to without a foreign key. false: guess none.'),
  })
  .partial();

const table = z
  .strictObject({
    singular: text.describe('What one record is called.'),
    plural: text.describe('What several records are called, as in the navigation.'),
    label: z.union([name, names]).describe('The column that names a record, or several to join by spaces.'),
    list: names.describe('The columns of its list, in order.'),
    summary: z.boolean().describe('false turns off the charts of its list.'),
    sort: names.describe('The order of its list: columns, with - before a descending one.'),
    group: text.describe('The heading under which the navigation has it.'),
    navigation: z.boolean().describe('Whether the navigation has it. Its paths work either way.'),
    hidden: z.boolean().describe('Leave the table out, as --exclude does.'),
    readOnly: z.boolean().describe('No screen changes its rows.'),
    softDelete: name.describe('The timestamp or boolean column that marks a row as deleted. The table gets a trash.'),
    columns: z
      .record(z.string(), column)
      .describe('By column name, or by the field name of a list of related records.'),
  })
  .partial();

/** The file of `--config`. `share/config.schema.json` is this as a JSON Schema. */
export const configSchema = z
  .strictObject({
    $schema: z.string().describe('Where an editor finds this schema.'),
    title: text.describe('The name of the site.'),
    tables: z.record(z.string(), table).describe('By table or view, written as table or schema.table.'),
  })
  .partial()
  .meta({ title: 'The --config file of viewstack serve and viewstack init' });

export type TableConfig = z.infer<typeof table>;
export type Config = z.infer<typeof configSchema>;

/** What a place in the file takes, in a person's words. */
export function expectation(schema: z.core.$ZodType): string {
  if (schema instanceof z.ZodUnion) return schema.options.map(expectation).join(', or ');
  if (schema instanceof z.ZodLiteral) return String(schema.value);
  if (schema instanceof z.ZodEnum) return `one of ${schema.options.map((each) => `"${each}"`).join(', ')}`;
  if (schema instanceof z.ZodBoolean) return 'true or false, without quotes';
  if (schema instanceof z.ZodArray) return 'a list of one or more names, such as ["name"]';
  return schema instanceof z.ZodString ? 'some text in quotes' : 'an object in { }';
}
