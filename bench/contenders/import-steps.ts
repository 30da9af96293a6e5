import { setTimeout as sleep } from 'node:timers/promises';
import type { TestClient, TestPage } from 'viewstack/testing';

async function outcomeOf(client: TestClient, started: TestPage): Promise<TestPage> {
  const next = started.link('Refresh');
  const progress = `/_import/${next.split('=')[1]}`;
  while (!(await (await client.fetch(progress)).text()).includes('over')) await sleep(50);
  return client.get(next);
}

/** Imports tracks as a person would. Gives the time at which the preview was ready, and the page after the save. */
export async function importFile(client: TestClient, file: File): Promise<{ ready: number; done: TestPage }> {
  const form = await client.get('/track/import');
  const preview = await outcomeOf(client, await form.submit('Preview', { File: file }));
  const ready = performance.now();
  return { ready, done: await outcomeOf(client, await preview.submit('Import')) };
}
