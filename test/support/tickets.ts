import { defineEntity, p } from '@mikro-orm/core';
import { action, crud, reflect, relationTo } from 'viewstack';
import { z } from 'zod';
import { openOrm } from './database.ts';

const named = () => ({ id: p.integer().primary(), name: p.string() });
const Customer = defineEntity({ name: 'Customer', properties: named() });
const Contact = defineEntity({ name: 'Contact', properties: { ...named(), customer: () => p.manyToOne(Customer) } });
const Ticket = defineEntity({
  name: 'Ticket',
  properties: {
    ...named(),
    customer: () => p.manyToOne(Customer),
    contact: () => p.manyToOne(Contact).nullable(),
    watchers: () => p.manyToMany(Contact),
    kind: p.enum(['question', 'bug']).default('question'),
    workaround: p.string().nullable(),
    version: p.integer().nullable(),
    priority: p.enum(['low', 'high', 'blocker']).default('low'),
    closed: p.boolean().default(false),
    resolution: p.text().nullable(),
    due: p.date().nullable(),
    audited: p.boolean().default(false),
    reason: p.string().nullable(),
    pin: p.string().nullable(),
    screenshot: p.blob().nullable(),
    tasks: () => p.oneToMany(Task).mappedBy('ticket'),
  },
});
const Task = defineEntity({
  name: 'Task',
  properties: {
    ...named(),
    ticket: () => p.manyToOne(Ticket).deleteRule('cascade'),
    supplier: () => p.manyToOne(Customer).nullable(),
    person: () => p.manyToOne(Contact).nullable(),
  },
});

const options = {
  Ticket: {
    fields: {
      contact: { choicesFor: ({ customer }) => ({ customer }) },
      watchers: { choicesFor: ({ customer }) => customer !== null && { customer } },
      workaround: { when: ({ version }) => version !== null && version < 3 },
      version: { when: ({ kind }) => kind === 'bug', required: true },
      priority: { choicesFor: ({ kind }) => kind === 'bug' || ['low', 'high'] },
      resolution: { requiredWhen: ({ closed }) => closed },
      audited: { hidden: true },
      reason: { when: ({ audited }) => audited },
      pin: { type: 'password', hash: (typed) => `hash of ${typed}` },
      tasks: { nested: true },
    },
    actions: {
      hand: action({
        input: z.object({
          firm: relationTo(Customer),
          person: relationTo(Contact),
          copies: z.array(relationTo(Contact)),
        }),
        fields: {
          person: { choicesFor: ({ firm }) => ({ customer: firm }) },
          copies: { choicesFor: ({ firm }) => ({ customer: firm }) },
        },
        apply: (_, { person, copies }) => `${person.name} and ${copies.length}`,
      }),
      reject: action({
        input: z.object({ why: z.enum(['spam', 'other']), note: z.string().min(3).optional() }),
        fields: { note: { when: ({ why }) => why === 'other', required: true } },
        apply: (_, input) => JSON.stringify(input),
      }),
    },
  },
  Task: {
    fields: {
      person: { when: ({ supplier }) => supplier !== null, choicesFor: ({ supplier }) => ({ customer: supplier }) },
    },
  },
};

const containers = [
  { label: 'Who', fields: ['customer', 'contact', 'watchers', 'kind', 'pin'] },
  { label: 'Fault', fields: ['version', 'workaround'] },
  { label: 'Work', fields: ['priority', 'due', 'screenshot', 'tasks'] },
];
const fields = ['name', ...containers.flatMap((each) => each.fields)];

/** Tickets with dependent fields. Ann and Abe are at Alder (1), and Bea is at Birch (2). */
export async function openTickets() {
  const entities = { Customer, Contact, Ticket, Task };
  const orm = await openOrm(Object.values(entities));
  const model = reflect(orm, entities, options);
  for (const name of ['Alder', 'Birch']) await model.Customer.create({ name });
  for (const name of ['Ann', 'Abe', 'Bea']) await model.Contact.create({ name, customer: name < 'B' ? 1 : 2 });
  const drawn = (containersAs, more = {}) => ({ fields, containers, containersAs, ...more });
  const view = (containersAs) => ({ containers: containers.slice(1).map(unlisted), containersAs, related: false });
  const children = {
    ticket: crud(model.Ticket, { form: { fields: [...fields, 'closed', 'resolution', 'reason'] } }),
    search: crud(model.Ticket, { form: { fieldOptions: { contact: { control: 'search' } } } }),
    partial: crud(model.Ticket, { form: { fields: ['customer', 'reason'] } }),
    wizard: crud(model.Ticket, { form: drawn('steps') }),
    dialog: crud(model.Ticket, { form: drawn('steps', { opens: 'dialog' }) }),
    tabs: crud(model.Ticket, { form: drawn('tabs'), view: view('tabs') }),
    columns: crud(model.Ticket, { form: drawn('columns'), view: view('columns') }),
  };
  const add = async (values = {}, call = {}) =>
    (await model.Ticket.create({ name: 'Jam', customer: 1, ...values }, call)).key;
  /** Some values of a ticket, by default the newest, with a relation as its label. */
  const read = async (names, key = undefined) => {
    const { records } = await model.Ticket.list({ fields: names, keys: key && [key], sort: ['-id'], limit: 1 });
    return names.map((name) => records[0].values[name]?.label ?? records[0].values[name]);
  };
  return { orm, model, children, add, read, pinOf: async (id) => (await orm.em.fork().findOne(Ticket, id)).pin };
}

function unlisted({ label, fields }) {
  return { label, fields: fields.filter((name) => name !== 'tasks') };
}
