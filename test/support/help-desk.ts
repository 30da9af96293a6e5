import { defineEntity, p } from '@mikro-orm/core';
import { action, crud, reflect } from 'viewstack';
import { testClient } from 'viewstack/testing';
import { apiSite } from './api.ts';
import { openOrm } from './database.ts';

const Team = defineEntity({
  name: 'Team',
  properties: { id: p.integer().primary(), name: p.string(), tickets: () => p.oneToMany(Ticket).mappedBy('team') },
});
const Tag = defineEntity({
  name: 'Tag',
  properties: { id: p.integer().primary(), name: p.string(), internal: p.boolean() },
});
const Ticket = defineEntity({
  name: 'Ticket',
  properties: {
    id: p.integer().primary(),
    subject: p.string(),
    status: p.enum(['open', 'closed']),
    team: () => p.manyToOne(Team).nullable().inversedBy('tickets'),
    owner: p.integer(),
    hours: p.integer(),
    cost: p.decimal().precision(8).scale(2),
    openedAt: p.datetime().nullable(),
    town: p.string().nullable(),
    notes: p.text().nullable(),
    tags: () => p.manyToMany(Tag),
  },
});

const isGuest = (c) => c.user?.name === 'guest';

/** Two teams have one name. */
export const TEAMS = ['Blue', 'Amber', 'Blue'];
const TAGS = ['zinc', '<b>bold</b>', 'internal', 'mail', 'print'];

/** Ticket 12 is the first of March in Auckland, and still of February in UTC. */
export const TICKETS = Array.from({ length: 30 }, (_, index) => {
  const id = index + 1;
  return {
    id,
    subject: `Ticket ${id}${id % 10 === 0 ? ' printer' : ''}`,
    status: id % 3 === 0 ? 'open' : 'closed',
    team: id % 4 || null,
    owner: (id % 2) + 1,
    hours: (id * 7) % 11,
    cost: `${id}.10`,
    openedAt: id === 30 ? null : new Date(Date.UTC(id === 1 ? 1999 : 2024, 1, 17 + id, 12)),
    town: ['Ash', 'ash', 'Elm', '', null][id % 5],
    notes: `Note ${id}`,
    tags: id <= 5 ? [1, 2, 3, 4, 5].slice(0, id) : [],
  };
});

/** A guest, who is user 2, sees the tickets up to 20, no costs, no internal tags and not the team Amber. */
export async function helpDesk() {
  const queries = [];
  const orm = await openOrm([Team, Tag, Ticket], { debug: ['query'], logger: (line) => queries.push(line) });
  const em = orm.em.fork();
  for (const [index, name] of TEAMS.entries()) em.create(Team, { id: index + 1, name });
  for (const [index, name] of TAGS.entries()) em.create(Tag, { id: index + 1, name, internal: name === 'internal' });
  for (const ticket of TICKETS) em.create(Ticket, ticket as never);
  await em.flush();
  const annotate = action({ bulk: true, apply: (ticket) => void Object.assign(ticket, { notes: 'Seen' }) });
  const model = reflect(
    orm,
    { Team, Tag, Ticket },
    {
      Team: { access: { scope: (c) => !isGuest(c) || { name: 'Blue' } } },
      Tag: { sort: ['-id'], access: { scope: (c) => !isGuest(c) || { internal: false } } },
      Ticket: {
        fields: { cost: { hidden: isGuest }, owner: { hidden: isGuest } },
        access: { scope: (c) => !isGuest(c) || { id: { $lte: 20 } } },
        actions: { annotate },
      },
    },
  );
  const users = {
    name: 'users',
    before(c) {
      const name = c.getCookie('as');
      if (name) c.user = { id: name === 'guest' ? 2 : 1, name, values: {}, hasRole: () => false };
    },
  };
  async function desk(options = {}, others = {}) {
    const children = { ticket: crud(model.Ticket, options), team: crud(model.Team), tag: crud(model.Tag), ...others };
    const made = await apiSite(children, { model, plugins: [users], timeZone: 'Pacific/Auckland' });
    const as = (name) => {
      const client = testClient(made.app);
      client.cookies.set('as', name);
      return client;
    };
    return { ...made, as };
  }
  return { model, desk, queries };
}
