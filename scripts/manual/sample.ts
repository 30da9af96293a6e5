import type { MikroORM } from '@mikro-orm/core';

const PROJECTS = ['Dig the pond', 'Build the shed', 'Plant the orchard', 'Mend the fence'];
const TASKS = ['Measure up', 'Draw a plan', 'Order materials', 'Clear the ground', 'Borrow a barrow'];
const PRIORITIES = ['normal', 'high', 'normal', 'low'];
const DAY = 86_400_000;

/** Gives the starter four projects, and `count` tasks that fell due in the last 60 days. Every third one is open. */
export async function addSample(orm: MikroORM, count = 5): Promise<void> {
  const connection = orm.em.getConnection();
  for (const name of PROJECTS) await connection.execute('insert into project (name) values (?)', [name]);
  for (let at = 0; at < count; at++) {
    const due = new Date(Date.now() - (at ** 2 % 59) * DAY).toISOString().slice(0, 10);
    await connection.execute('insert into task (title, project_id, priority, due, done) values (?, ?, ?, ?, ?)', [
      TASKS[at % TASKS.length],
      1 + ((at % 7) % PROJECTS.length),
      PRIORITIES[at % PRIORITIES.length],
      due,
      at % 3 !== 0,
    ]);
  }
}
