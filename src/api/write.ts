import { fileResponse } from '../http/answers.ts';
import type { Context } from '../http/context.ts';
import { HttpError } from '../http/http-error.ts';
import { BodyError, jsonResponse, pointerTo } from '../http/problem.ts';
import { conditionsOf } from '../input/plan.ts';
import { InputReader } from '../input/reader.ts';
import type { Action, ActionCall, ActionResult } from '../model/action.ts';
import { ConflictError, type InputPath, type Issue, ValidationError } from '../model/errors.ts';
import { formatKey } from '../model/key.ts';
import type { Key, Values } from '../model/record.ts';
import { presetOf } from '../resource/forms.ts';
import type { ActionScreen } from '../resource/resource.ts';
import { criteriaOf, selectionOf } from '../resource/selection.ts';
import { readBody } from './body.ts';
import { checkConditions, etagOf } from './etag.ts';
import { JsonDrafts } from './json-draft.ts';
import type { Offer } from './offer.ts';
import { inOneLanguage } from './read.ts';
import { showRecord } from './representation.ts';

/** More would make an answer many times the size of the request. */
const MOST_ISSUES = 1000;

/** No page shows a program what it has selected, so a parameter that would narrow nothing is refused. */
async function bulkCall({ c, resource }: Offer): Promise<Pick<ActionCall, 'selection' | 'expectedCount'>> {
  const { query } = c;
  const inForce = (await inOneLanguage(c, () => criteriaOf(c, resource))).toEvents();
  const idle = [...query.keys()].find(
    (name) => !['key', 'scope', 'count', 'sort'].includes(name) && !(Object.hasOwn(inForce, name) && inForce[name]),
  );
  if (idle !== undefined) throw new HttpError(400, c.t('api.idle_parameter', { name: idle }));
  const count = query.get('count');
  if (count !== null && !/^\d{1,15}$/.test(count)) throw new HttpError(400, `count: ${c.t('types.integer')}`);
  const chosen = query.has('key') !== (query.get('scope') === 'matching');
  const selection = chosen && (await inOneLanguage(c, () => selectionOf(c, resource)));
  if (!selection) throw new HttpError(400, c.t('api.no_selection'));
  return { selection, expectedCount: count === null ? undefined : Number(count) };
}

/** The action's issues at their places in the body. One at a hidden field must not name it. */
function located(c: Context, action: Action, reader: InputReader<InputPath>, issues: readonly Issue[]): Issue[] {
  const { collection } = action;
  return issues.slice(0, MOST_ISSUES).map(({ path, message }) => {
    const field = action.editsRecord ? collection.allFields.get(String(path[0])) : undefined;
    if (field && !collection.canSee(field, c)) return { path: [], message };
    const found = reader.locate(path);
    return { path: found ? [...found.place, ...found.rest] : path, message };
  });
}

async function run(c: Context, action: Action, reader: InputReader<InputPath>, input: Values, call: ActionCall) {
  if (reader.issues.length > 0) {
    const issues = reader.issues.slice(0, MOST_ISSUES).map(({ place, message }) => ({ path: place, message }));
    const reported = new Set(issues.map(({ path }) => pointerTo(path)));
    const others = located(c, action, reader, await action.validate(input, call));
    const more = others.filter(({ path, message }) => message !== '' && !reported.has(pointerTo(path)));
    throw new BodyError(422, [...issues, ...more].slice(0, MOST_ISSUES));
  }
  try {
    return await action.run(input, call);
  } catch (error) {
    if (error instanceof ValidationError) throw new BodyError(422, located(c, action, reader, error.issues));
    if (!(error instanceof ConflictError)) throw error;
    const stale = call.expected !== undefined && error.conflicts.some(({ path }) => path.length > 0);
    throw stale ? new HttpError(412) : new BodyError(409, located(c, action, reader, error.conflicts));
  }
}

async function savedRecord(offer: Offer, key: Key, created: boolean): Promise<Response> {
  const { c, collection } = offer;
  const segment = formatKey(key);
  const status = created ? 201 : 200;
  const location = created ? { Location: offer.uriOf({ segment }) } : undefined;
  const record = offer.canRead && (await collection.get(key, offer.resource.selection(c), c));
  if (!record) return jsonResponse({ key: segment }, status, location);
  c.routing.records.push({ collection, record });
  const shown = await showRecord(offer, record);
  return jsonResponse(shown.json, status, { ...location, ETag: etagOf(c, shown) });
}

function hrefOf(offer: Offer, goTo: NonNullable<ActionResult['goTo']>): string | undefined {
  if (typeof goTo !== 'string') return offer.linkTo(goTo.collection, { segment: formatKey(goTo.key) });
  return goTo.startsWith('/') ? offer.c.prefix + goTo : goTo;
}

function answer(offer: Offer, { action, on }: ActionScreen, result: ActionResult): Promise<Response> | Response {
  const { key, count, message, goTo, file } = result;
  if (file) return fileResponse(file);
  if (action.editsRecord && key !== undefined) return savedRecord(offer, key, on === 'collection');
  if (offer.c.req.method === 'DELETE') return new Response(null, { status: 204 });
  return jsonResponse({
    key: key === undefined ? undefined : formatKey(key),
    count,
    message,
    href: goTo && hrefOf(offer, goTo),
  });
}

/** Runs an action as its form would: with the same fields, presets, conditions and bounds. */
export async function runAction(offer: Offer, screen: ActionScreen): Promise<Response> {
  const { c, resource } = offer;
  const { action, on } = screen;
  const preset = presetOf(c, resource, screen);
  const plan = offer.plan(screen, preset);
  const bulk = on === 'selection' && (await bulkCall(offer));
  const body = await readBody(c, plan);
  const record = on === 'record' ? c.recordOf(resource.collection) : undefined;
  const compares = action.editsRecord || ['if-match', 'if-none-match'].some((name) => c.req.header(name) !== undefined);
  const shown = record && compares ? await showRecord(offer, record) : undefined;
  // Only a record has a tag, so no tag can match anything else.
  if (!shown && (c.req.header('if-match') ?? '*') !== '*') throw new HttpError(412);
  const conditional = shown !== undefined && checkConditions(c, shown);
  const edited = action.editsRecord ? shown : undefined;
  const drafts = new JsonDrafts(c, conditional);
  const reader = new InputReader<InputPath>(c);
  const input = await reader.read(plan, drafts.of(body, [], edited !== undefined, edited));
  const call: ActionCall = {
    ...bulk,
    context: c,
    key: record?.key,
    expected: conditional ? shown.expected : undefined,
    within: resource.selection(c),
    preset,
    conditions: conditionsOf(plan),
  };
  return answer(offer, screen, await run(c, action, reader, input, call));
}
