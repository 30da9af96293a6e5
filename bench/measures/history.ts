import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { TRACKS } from '../data.ts';
import { race, type Server, withServers } from '../harness.ts';
import { type Poster, racePosts, recordPosts } from '../posting.ts';
import { type Measure, type Result, rateResult } from '../result.ts';
import { PAGES } from './speed.ts';

const EDITED = 20;
const MOST = 1.25;

async function renaming(server: Server): Promise<Poster> {
  const posts = await recordPosts(server, async (client, state) => {
    for (let key = 1; key <= EDITED; key++)
      await (await client.get(`/track/id/${key}/update`)).submit('Save', { Name: state ? 'Polka' : 'Waltz' });
  });
  return { server, posts };
}

async function saves(recorded: Server, plain: Server): Promise<Result> {
  const { figures, ratio } = await racePosts(await renaming(recorded), await renaming(plain));
  return {
    measure: 'A save with history, against one without',
    figures,
    outcome: `${ratio.time.toFixed(2)}×`,
    target: `at most ${MOST}×`,
    met: ratio.time <= MOST,
  };
}

/** Each contender writes to a copy of its own. The list is read once the history has entries. */
export const history: Measure = async (bench) => {
  const [recorded, plain] = [join(bench.folder, 'recorded.sqlite'), join(bench.folder, 'plain.sqlite')];
  for (const copy of [recorded, plain]) copyFileSync(await bench.sqlite(TRACKS), copy);
  return withServers(
    [
      { kind: 'automatic', location: recorded, options: { history: true } },
      { kind: 'automatic', location: plain },
    ],
    async (...servers) => {
      const saving = await saves(...servers);
      if (!(await servers[0].text('/track/id/1/history')).includes('Polka')) throw new Error('No save was recorded.');
      const rates = await race(servers, PAGES, { rounds: 21, warmUp: 4 });
      // Two servers that are the same differ by a few hundredths.
      return [saving, rateResult('A list with history, against one without', rates, 0.97)];
    },
  );
};
