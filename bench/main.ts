import { mkdtempSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { seed } from './data.ts';
import { METHOD } from './harness.ts';
import { aggregates } from './measures/aggregates.ts';
import { history } from './measures/history.ts';
import { bulkDelete, holdups, locked } from './measures/holdups.ts';
import { importing } from './measures/import.ts';
import { saves } from './measures/saves.ts';
import { exporting, memory, scale, sortedExport } from './measures/scale.ts';
import { list, postgres, record, signedIn, skins } from './measures/speed.ts';
import { wire } from './measures/wire.ts';
import type { Bench, Measure } from './result.ts';

const MEASURES: Record<string, Measure> = {
  list,
  postgres,
  'signed-in': signedIn,
  record,
  skins,
  wire,
  scale,
  export: exporting,
  'sorted-export': sortedExport,
  holdups,
  locked,
  'bulk-delete': bulkDelete,
  aggregates,
  memory,
  saves,
  history,
  import: importing,
};

const asked = process.argv.slice(2);
const unknown = asked.find((name) => !Object.hasOwn(MEASURES, name));
if (unknown !== undefined) {
  console.error(`There is no measure "${unknown}". Choose from: ${Object.keys(MEASURES).join(', ')}.`);
  process.exit(2);
}

const folder = mkdtempSync(join(tmpdir(), 'viewstack-bench-'));
const seeded = new Set<string>();
const bench: Bench = {
  folder,
  async sqlite(tracks) {
    const location = join(folder, `${tracks}.sqlite`);
    if (!seeded.has(location)) await seed(location, tracks);
    seeded.add(location);
    return location;
  },
};

console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0]?.model}; ${METHOD}\n`);
console.log('| Measure | Figures | Result | Target |\n| --- | --- | --- | --- |');
try {
  for (const [name, measure] of Object.entries(MEASURES)) {
    if (asked.length > 0 && !asked.includes(name)) continue;
    for (const result of await measure(bench)) {
      if (!result.met) process.exitCode = 1;
      console.log(
        `| ${result.measure} | ${result.figures} | ${result.outcome} | ${result.target}${result.met ? '' : ': MISSED'} |`,
      );
    }
  }
} finally {
  rmSync(folder, { recursive: true, force: true });
}
