import { execFile } from 'node:child_process';
import { copyFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import type { ImportCost } from '../contenders/importing.ts';
import { TRACKS } from '../data.ts';
import { median } from '../harness.ts';
import type { Bench, Measure } from '../result.ts';

const ROWS = 100_000;
const ROUNDS = 3;
const CONTENDER = fileURLToPath(new URL('../contenders/importing.ts', import.meta.url));

/** New tracks, each of which names three related records by their labels. */
export function fileWith({ folder }: Bench, rows: number): string {
  const lines = Array.from({ length: rows }, (_, n) => {
    const related = `"Songs of the Tin Orchard, volume ${1 + (n % 347)}",Drone & bass ${101 + (n % 25)},Wax cylinder type ${1 + (n % 5)}`;
    return `The ferry's polka no. ${n},${related},Ensemble Zigzag ${n % 90},${100_000 + ((n * 7919) % 500_000)},${n % 3}.99\r\n`;
  });
  const file = join(folder, `${rows}.csv`);
  writeFileSync(file, `Name,Album,Genre,Format,Composer,Milliseconds,Price\r\n${lines.join('')}`);
  return file;
}

async function costOf(bench: Bench, kind: string, rows: number): Promise<ImportCost> {
  const location = join(bench.folder, `import-${crypto.randomUUID()}.sqlite`);
  copyFileSync(await bench.sqlite(TRACKS), location);
  const args = [...process.execArgv, CONTENDER, kind, location, fileWith(bench, rows)];
  const cost: ImportCost = JSON.parse((await promisify(execFile)(process.execPath, args)).stdout);
  if (cost.rows !== rows) throw new Error(`The ${kind} import stored ${cost.rows} of ${rows} rows.`);
  return cost;
}

/** Ours is timed from the upload, through the preview, to the page after the save. */
export const importing: Measure = async (bench) => {
  const rounds: Record<'own' | 'rival' | 'tenth', ImportCost>[] = [];
  for (let round = 0; round < ROUNDS; round++) {
    rounds.push({
      own: await costOf(bench, 'automatic', ROWS),
      rival: await costOf(bench, 'hand-written', ROWS),
      tenth: await costOf(bench, 'automatic', ROWS / 10),
    });
  }
  const typical = (who: keyof (typeof rounds)[number], part: keyof ImportCost): number =>
    median(rounds.map((round) => round[who][part]));
  const [own, rival, tenth] = [typical('own', 'time'), typical('rival', 'time'), typical('tenth', 'time')];
  const memory = Math.max(...rounds.map((round) => round.own.memory));
  return [
    {
      measure: 'Importing 100,000 rows with a preview, against a hand-written script',
      figures: `${own.toFixed(1)} s, of which the preview ${typical('own', 'preview').toFixed(1)}, against ${rival.toFixed(1)} s`,
      outcome: `${(own / rival).toFixed(2)}×`,
      target: 'at most 1.5×',
      met: own / rival <= 1.5,
    },
    {
      measure: 'Extra memory for that import',
      figures: `the script takes ${Math.round(typical('rival', 'memory'))} MB`,
      outcome: `${Math.round(memory)} MB`,
      target: 'under 300 MB',
      met: memory < 300,
    },
    {
      measure: 'Importing 100,000 rows, against 10,000',
      figures: `${own.toFixed(1)} against ${tenth.toFixed(1)} s`,
      outcome: `${(own / tenth).toFixed(1)}×`,
      target: 'at most 12×',
      met: own / tenth <= 12,
    },
  ];
};
