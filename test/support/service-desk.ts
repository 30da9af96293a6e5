import { defineEntity, p } from '@mikro-orm/core';
import { reflect } from 'viewstack';
import { openOrm } from './database.ts';

const id = () => p.integer().primary().autoincrement();
const deletedAt = () => p.datetime().nullable();

export const Agent = defineEntity({
  name: 'Agent',
  properties: {
    id: id(),
    name: p.string().unique(),
    team: p.string().default('a'),
    deletedAt: deletedAt(),
    tickets: () => p.oneToMany(Ticket).mappedBy('agent'),
  },
});
export const Tag = defineEntity({
  name: 'Tag',
  properties: { id: id(), name: p.string().unique(), team: p.string().nullable(), gone: p.boolean().nullable() },
});
export const Ticket = defineEntity({
  name: 'Ticket',
  properties: {
    id: id(),
    title: p.string(),
    code: p.string().nullable().unique(),
    secret: p.string().nullable(),
    team: p.string().nullable(),
    urgent: p.boolean().default(false),
    pokes: p.integer().default(0),
    scan: p.blob().nullable(),
    deletedAt: deletedAt(),
    agent: () => p.manyToOne(Agent).nullable().deleteRule('no action'),
    tags: () => p.manyToMany(Tag),
    notes: () => p.oneToMany(Note).mappedBy('ticket'),
  },
});
export const Note = defineEntity({
  name: 'Note',
  properties: {
    id: id(),
    text: p.string(),
    hidden: p.boolean().default(false),
    ticket: () => p.manyToOne(Ticket).deleteRule('cascade'),
    author: () => p.manyToOne(Agent).nullable(),
  },
});

/** A small help desk. `modelWith` puts its rows back as they were, and gives a model with these options. */
export async function openDesk() {
  const orm = await openOrm([Agent, Tag, Ticket, Note], { schemaGenerator: { skipTables: [/^viewstack_/] } });
  async function modelWith(options) {
    const em = orm.em.fork();
    await em.getConnection().execute('delete from ticket_tags');
    for (const entity of [Note, Ticket, Tag, Agent]) await em.nativeDelete(entity, {});
    await em.insertMany(Agent, [
      { id: 101, name: 'Ada', team: 'a' },
      { id: 102, name: 'Bo', team: 'b' },
      { id: 103, name: 'Cy', team: 'a' },
    ]);
    await em.insertMany(Tag, [
      { id: 101, name: 'bug' },
      { id: 102, name: 'idea' },
    ]);
    await em.insertMany(Ticket, [
      {
        id: 101,
        title: 'Printer',
        code: 'P1',
        secret: 'hush',
        urgent: true,
        pokes: 0,
        scan: Buffer.from('x'),
        agent: 101,
      },
      { id: 102, title: 'Screen', code: 'S1', secret: null, urgent: false, pokes: 0, scan: null, agent: 102 },
    ]);
    await em.getConnection().execute('insert into ticket_tags (ticket_id, tag_id) values (101, 101), (101, 102)');
    await em.insertMany(Note, [
      { id: 101, text: 'Jammed', ticket: 101 },
      { id: 102, text: 'Still jammed', ticket: 101 },
    ]);
    return reflect(orm, { Agent, Tag, Ticket, Note }, options);
  }
  return { orm, modelWith };
}

/** For an app's `user`: the header `x-role` names the caller's one role. Each is the agent Ada, of team a. */
export function userOf(c) {
  const role = c.req.header('x-role') ?? 'admin';
  return { id: 101, name: role, values: { team: 'a' }, hasRole: (wanted) => wanted === role };
}

export const isAdmin = ({ user }) => user?.hasRole('admin') ?? true;

export async function postJson(client, uri, body = {}) {
  const headers = { 'content-type': 'application/json' };
  return client.fetch(uri, { method: 'POST', headers, body: JSON.stringify(body) });
}
