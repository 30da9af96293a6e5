import type { Context } from '../http/context.ts';
import { refusalOf } from '../http/http-error.ts';
import { PROBLEM_TYPE } from '../http/problem.ts';
import type { Route } from '../http/route.ts';
import type { Values } from '../model/record.ts';
import { formOptions } from '../resource/forms.ts';
import type { ActionScreen } from '../resource/resource.ts';
import { type Endpoint, type Endpoints, needOf } from './endpoints.ts';
import type { ApiGuard } from './guard.ts';
import { Offer } from './offer.ts';
import { parametersOf } from './parameters.ts';
import { inputSchema, PROBLEM, pageSchema, RESULT, recordSchema, type Schema, TEXT } from './schemas.ts';

/** Runs each `base` on the way that needs no captured segment, since one of them may refuse the caller. */
async function passesBases(c: Context, home: Route): Promise<boolean> {
  c.routing.route = home;
  c.drawing.restart();
  try {
    for (const { hasCaptures, controller } of home.chain) {
      if (hasCaptures) break;
      if ((await controller.options.base?.(c)) instanceof Response || c.redirectTo !== undefined) return false;
    }
    return true;
  } catch (error) {
    if (refusalOf(error).status >= 500) throw error;
    return false;
  }
}

function knownPreset({ c, resource }: Offer, screen: ActionScreen): Values | undefined {
  try {
    return formOptions(resource, screen).preset?.(c);
  } catch {
    // It needs a record, which a request for the description has none of. Its fields are then listed, and refused.
    return undefined;
  }
}

/** Names that are safe in a reference and in generated code, each given out once. */
class Names {
  readonly #taken = new Set<string>();

  take(words: readonly string[]): string {
    const wanted = words.join('_').replace(/\W/g, '_');
    let name = wanted;
    for (let n = 2; this.#taken.has(name); n++) name = `${wanted}${n}`;
    this.#taken.add(name);
    return name;
  }
}

/** The path as an OpenAPI template. A child controller has two keys, which need two names. */
function templateOf({ route, implied, kind }: Endpoint, offer: Offer): { path: string; parameters: Schema[] } {
  const links = route.chain.slice(1, implied === undefined ? undefined : -1);
  const names = new Names();
  const parameters: Schema[] = [];
  const segments = links.map((link) => {
    if (!link.segment.startsWith(':')) return encodeURIComponent(link.segment);
    const name = names.take([link.segment.slice(1)]);
    const schema = kind === 'file' && link === route ? { enum: offer.files() } : TEXT;
    parameters.push({ name, in: 'path', required: true, schema });
    return `{${name}}`;
  });
  return { path: `/${segments.join('/')}`, parameters };
}

function wordsOf({ chain }: Route): string[] {
  return chain.slice(1).flatMap(({ segment }, index) => {
    const isKey = segment.startsWith(':') || (segment === 'id' && chain[index + 2]?.segment === ':key');
    return isKey ? [] : segment;
  });
}

function json(schema: Schema): Schema {
  return { 'application/json': { schema } };
}

function responsesOf(offer: Offer, { kind, method, screen }: Endpoint, record: () => Schema): Schema {
  const { t } = offer.c;
  const description = t('api.success');
  const ETag = { schema: TEXT };
  if (kind === 'list') return { 200: { description, content: json(pageSchema(offer)) } };
  if (kind === 'file') return { 200: { description, content: { 'application/octet-stream': {}, 'image/*': {} } } };
  if (method === 'DELETE') return { 204: { description } };
  // Only its code knows whether an app's own action answers with a file.
  const file = screen && offer.collection.definition.customActions?.[screen.action.name] && { '*/*': {} };
  if (screen && !screen.action.editsRecord) return { 200: { description, content: { ...json(RESULT), ...file } } };
  const answer = { description, headers: { ETag }, content: json(record()) };
  if (!screen) return { 200: answer, 304: { description: t('api.304') } };
  return method === 'POST' ? { 201: { ...answer, headers: { ETag, Location: { schema: TEXT } } } } : { 200: answer };
}

function bodyOf(offer: Offer, screen: ActionScreen): Schema | undefined {
  const plan = offer.plan(screen, knownPreset(offer, screen));
  if (plan.fields.length === 0) return undefined;
  const schema = inputSchema(offer, plan, screen.action.editsRecord && screen.on === 'record');
  return { required: 'required' in schema, content: json(schema) };
}

/** The OpenAPI 3.1 description of what this caller may do. */
export async function describeApi(
  c: Context,
  endpoints: Endpoints,
  options: { readonly title?: string | undefined; readonly guard?: ApiGuard | undefined },
): Promise<Schema> {
  const security = options.guard?.openApi?.(c);
  const paths: Record<string, Record<string, unknown>> = {};
  const schemas = new Map([['Problem', PROBLEM]]);
  const [operations, components] = [new Names(), new Names()];
  components.take(['Problem']);
  const open = endpoints.all.filter(({ route }) => c.routing.mayOpen(route));
  for (const [home, own] of Map.groupBy(open, (endpoint) => endpoint.home)) {
    if (!(await passesBases(c, home))) continue;
    let name: string | undefined;
    for (const endpoint of own) {
      const { kind, screen, resource, method } = endpoint;
      const offer = new Offer(c, endpoints, endpoint);
      if (kind === 'file' && offer.files().length === 0) continue;
      const record = (): Schema => {
        name ??= components.take([resource.collection.name]);
        if (!schemas.has(name)) schemas.set(name, recordSchema(offer));
        return { $ref: `#/components/schemas/${name}` };
      };
      const verb = screen
        ? [screen.action.name, ...(screen.on === 'selection' && screen.action.bulk ? ['all'] : [])]
        : [kind];
      const { path, parameters } = templateOf(endpoint, offer);
      paths[path] ??= {};
      paths[path][method.toLowerCase()] = {
        operationId: operations.take([...wordsOf(home), ...verb]),
        summary: c.t(screen?.action.label ?? `api.operation.${kind}`),
        tags: [resource.title(c)],
        parameters: [...parameters, ...parametersOf(offer, endpoint)],
        requestBody: screen && bodyOf(offer, screen),
        responses: { ...responsesOf(offer, endpoint, record), default: { $ref: '#/components/responses/Problem' } },
        security: security?.security(needOf(endpoint)),
      };
    }
  }
  if (Object.keys(paths).length === 0 && endpoints.all.length > 0 && !c.user) c.forbid();
  const content = { [PROBLEM_TYPE]: { schema: { $ref: '#/components/schemas/Problem' } } };
  return {
    openapi: '3.1.0',
    info: { title: c.t(options.title ?? c.app.options.title ?? 'api.title'), version: '1' },
    servers: [{ url: c.prefix + endpoints.path }],
    paths,
    components: {
      schemas: Object.fromEntries(schemas),
      responses: { Problem: { description: c.t('api.problem'), content } },
      securitySchemes: security?.securitySchemes,
    },
  };
}
