import { randomUUID } from 'node:crypto';
import type { EntityManager } from '@mikro-orm/core';
import type { Context as HonoContext, HonoRequest } from 'hono';
import type { Logger } from 'pino';
import type { Collection } from '../model/collection.ts';
import { BaseContext, type Stash } from '../model/context.ts';
import type { ModelObject, Reference } from '../model/record.ts';
import { entityManager } from '../orm/binding.ts';
import type { Html } from '../skin/html.ts';
import type { ViewPort, ViewPortClass } from '../stack/viewport.ts';
import type { ViewPortArguments } from '../stack/viewport-arguments.ts';
import { type QueryChanges, type Window, withQuery } from '../stack/window.ts';
import type {
  Flash,
  FlashKind,
  Limits,
  NavigationItem,
  Preference,
  RecordUris,
  VisitorFiles,
} from '../viewports/context.ts';
import { localUri } from '../viewports/safe-uri.ts';
import { type Address, CALLER, clientAddress, publicOrigin } from './address.ts';
import { fileResponse, onwardResponse } from './answers.ts';
import type { Context, CookieOptions } from './context.ts';
import type { Controller } from './controller.ts';
import { Cookies } from './cookies.ts';
import { wantsDialog } from './dialogs.ts';
import { Drawing } from './drawing.ts';
import { FlashCookie } from './flash.ts';
import { readForm } from './form-body.ts';
import { HttpError } from './http-error.ts';
import { type IncludeOptions, Includes } from './includes.ts';
import { ownUri } from './own-uri.ts';
import { chooseSkin, chooseTheme, PREFERENCES_PATH, preferencesOf } from './preferences.ts';
import { Routing } from './routing.ts';
import type { Runtime } from './runtime.ts';
import { ScreenFinder } from './screen-finder.ts';
import type { Session } from './state/session.ts';
import { visitorFiles } from './visitor-files.ts';

/** The `Context` of one request. It hands each job to a part: `Routing`, `Drawing`, `Cookies`, `ScreenFinder`. */
export class RequestContext extends BaseContext implements Context {
  readonly app: Runtime;
  readonly hono: HonoContext;
  readonly routing: Routing;
  readonly drawing: Drawing;
  readonly flashCookie: FlashCookie;
  /** The request that this one is a direct visit within. They share one unit of work. */
  readonly #outer: RequestContext | undefined;
  readonly #screens = new ScreenFinder(this);
  readonly #cookies = new Cookies(this);
  #session: Session | undefined;
  #limits: Limits | undefined;
  #form: Promise<FormData> | undefined;
  #navigation: readonly NavigationItem[] | undefined;
  #requestId: string | undefined;

  constructor(runtime: Runtime, hono: HonoContext, address: Address, outer?: RequestContext) {
    super(
      outer?.locale ?? runtime.locales.get(hono.get('language')) ?? runtime.defaultLocale,
      outer?.user,
      outer?.stash ?? (runtime.options.stash && (new runtime.options.stash() as Stash)),
    );
    this.app = runtime;
    this.hono = hono;
    this.routing = new Routing(this, runtime.siteMap, address);
    this.drawing = new Drawing(this, outer?.drawing.skin);
    this.#outer = outer;
    this.flashCookie = outer?.flashCookie ?? new FlashCookie(this, runtime.cookieName('flash'));
    const caller: RequestContext | undefined = outer ?? hono.env?.[CALLER];
    if (!caller) return;
    this.user = caller.user;
    this.impersonator = caller.impersonator;
    this.client = caller.client;
    this.#session = caller.#session;
  }

  readonly t: Context['t'] = (message, params) => this.locale.t(message, params);

  get req(): HonoRequest {
    return this.hono.req;
  }

  get signal(): AbortSignal | undefined {
    const { raw } = this.hono.req;
    return raw.method === 'GET' ? raw.signal : undefined;
  }

  get query(): URLSearchParams {
    return new URLSearchParams(this.routing.address.query as [string, string][]);
  }

  get window(): Window {
    return this.drawing.window;
  }

  get captures(): Context['captures'] {
    return this.routing.captures;
  }

  get isIncluded(): boolean {
    return this.routing.address.included !== undefined;
  }

  get returnTo(): string | undefined {
    return localUri(this.routing.address.query.findLast(([name]) => name === 'return_to')?.[1]);
  }

  get redirectTo(): string | undefined {
    return this.drawing.redirectTo;
  }

  get prefix(): string {
    return this.routing.address.prefix;
  }

  get origin(): string {
    return publicOrigin(this.hono, this.app.options);
  }

  get clientAddress(): string | undefined {
    return clientAddress(this.hono, this.app.options);
  }

  get session(): Session {
    if (!this.#session) throw new Error('This app has no sessions. Add auth() of viewstack/auth to its plugins.');
    return this.#session;
  }

  set session(session: Session) {
    this.#session = session;
  }

  get hasSession(): boolean {
    return this.#session !== undefined;
  }

  get limits(): Limits {
    return this.#limits ?? this.app.limits;
  }

  get keptFiles(): VisitorFiles {
    return this.once(visitorFiles, () => visitorFiles(this));
  }

  get em(): EntityManager {
    if (!this.app.orm) throw new Error('This app has no EntityManager. Give createApp a model that reflect made.');
    return entityManager(this.app.orm, this);
  }

  get requestId(): string {
    const given = this.app.options.trustProxy ? this.req.header('x-request-id') : undefined;
    this.#requestId ??= this.#outer?.requestId ?? (given && /^[\w-]{1,128}$/.test(given) ? given : randomUUID());
    return this.#requestId;
  }

  get log(): Logger {
    return this.once(this.app.logger, () => this.app.logger.child({ requestId: this.requestId }));
  }

  get skinName(): string {
    return this.drawing.skin?.name ?? chooseSkin(this);
  }

  get theme(): Context['theme'] {
    return chooseTheme(this);
  }

  get preferences(): readonly Preference[] {
    return preferencesOf(this);
  }

  get preferencesUri(): string {
    return withQuery(this.prefix + PREFERENCES_PATH, [['return_to', this.window.uri]]);
  }

  get flashes(): readonly Flash[] {
    return this.flashCookie.take();
  }

  get navigation(): readonly NavigationItem[] {
    this.#navigation ??= this.app.siteMap.navigation.itemsFor(this);
    return this.#navigation;
  }

  get record(): ModelObject | undefined {
    return this.routing.records.at(-1)?.record;
  }

  override once<T>(owner: object, make: () => T): T {
    return this.#outer ? this.#outer.once(owner, make) : super.once(owner, make);
  }

  pushViewport<V extends ViewPort, A extends unknown[], T = unknown>(
    type: ViewPortClass<V, A> | V,
    ...args: ViewPortArguments<A, T>
  ): V {
    return this.window.focusStack.pushViewport<V, A, T>(type, ...args);
  }

  recordOf<T>(collection: Collection<T>): ModelObject<T> {
    return this.routing.recordOf(collection);
  }

  uriFor(target: string | Controller, params?: QueryChanges): string {
    return this.routing.uriFor(target, params);
  }

  ownUri(uri: string): string {
    return ownUri(this.app.root, this.prefix, uri);
  }

  collectionUri(collection: Collection): string | undefined {
    return this.#screens.listUri(collection);
  }

  createUri(collection: Collection): string | undefined {
    return this.#screens.createUri(collection);
  }

  recordUri(collection: Collection, record: Pick<Reference, 'segment'>): string | undefined {
    return this.recordUris(collection)(record);
  }

  recordUris(collection: Collection): RecordUris {
    return this.#screens.recordUris(collection, 'view');
  }

  fileUri(collection: Collection, record: Pick<Reference, 'segment'>, field: string): string | undefined {
    const uri = this.#screens.recordUris(collection, 'file')(record);
    return uri && `${uri}/${encodeURIComponent(field)}`;
  }

  asset(name: string): string {
    return this.drawing.asset(name);
  }

  assets(name: string): string[] {
    return this.drawing.assets(name);
  }

  icon(name: string): Html {
    return this.drawing.icon(name);
  }

  include(target: string | Controller, args?: QueryChanges, options?: IncludeOptions): Html {
    this.drawing.includes ??= new Includes(this);
    return this.drawing.includes.hold(() => this.uriFor(target, args), options);
  }

  nested(address: Address): RequestContext {
    return new RequestContext(this.app, this.hono, address, this);
  }

  formData(limits?: Partial<Limits>): Promise<FormData> {
    if (limits && !this.#form) this.#limits = { ...this.limits, ...limits };
    this.#form ??= readForm(this);
    return this.#form;
  }

  getCookie(name: string): string | undefined {
    return this.#cookies.get(name);
  }

  setCookie(name: string, value: string | undefined, options?: CookieOptions): void {
    this.#cookies.set(name, value, options);
  }

  redirect(uri: string): void {
    this.drawing.redirectTo = uri;
  }

  sendTo(uri: string): void {
    const url = URL.parse(uri);
    const hasPrefix = `${uri}/`.startsWith(`${this.prefix}/`) && this.ownUri(uri) === uri;
    this.redirect(url?.href ?? (hasPrefix ? uri : this.prefix + uri));
    if (url && url.origin !== this.origin && !wantsDialog(this)) this.drawing.response = onwardResponse(url);
  }

  sendFile(file: File): void {
    this.redirect(this.window.uri);
    this.drawing.response = fileResponse(file);
  }

  flash(text: string, kind: FlashKind = 'success'): void {
    this.flashCookie.add({ kind, text });
  }

  sign(purpose: string, text: string): string {
    return this.app.signer.sign(purpose, text);
  }

  unsign(purpose: string, signed: string): string | undefined {
    return this.app.signer.unsign(purpose, signed);
  }

  notFound(message?: string): never {
    throw new HttpError(404, message);
  }

  forbid(message?: string): never {
    throw new HttpError(403, message);
  }
}
