import { type Context, Screen } from 'viewstack';
import type { Uploads } from '../uploads.ts';
import { type Progress, workOn } from '../work.ts';

export const PROGRESS_PATH = '/_import';

/** Shows how far the work on an upload has come, and leads on when it is over. */
export class ProgressScreen extends Screen {
  static override layout = 'import/progress';
  readonly progress: Progress;
  readonly pollUri: string | undefined;
  readonly nextUri: string;

  constructor({ t }: Context, progress: Progress, nextUri: string, pollUri: string | undefined) {
    super({ title: 'import.action', crumb: { label: t('import.action') } });
    this.progress = progress;
    this.pollUri = pollUri;
    this.nextUri = nextUri;
  }
}

/**
 * For the page's script. It is a mount, with no session, so that it reads no database while a save may hold one.
 * The id cannot be guessed, and the answer is only a count.
 */
export async function answerProgress(c: Context, uploads: Uploads): Promise<Response> {
  const upload = await uploads.find(c.req.param('id') ?? '');
  const work = upload && (await workOn(upload));
  return Response.json(
    !work || work.isDead ? { step: 'over' } : { step: work.step, done: work.done, total: work.total },
  );
}
