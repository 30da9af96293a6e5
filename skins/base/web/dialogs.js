// Opens screens over the page. Without this file, the same links lead to the same screens as pages.

const DIALOG = 'dialog[data-dialog]';
const LIST = 'turbo-frame[data-location]';
const SCROLLER = ':has(> table)';
const FLASH = 'main > :is(p[role=status], p[role=alert], :has(> p[role=status] + form, > p[role=alert] + form))';
const CANCEL = '[data-form] button[formnovalidate]:is([name=close], [name$=":close"])';
const CONTROL = ':is(input:not([type=hidden], [hidden]), select, textarea):enabled';
const OUTCOME = 'application/vnd.viewstack.dialog+json';
const MOST_REDIRECTS = 20;
const FOCUS_NOTE = 'viewstack-focus';

const all = (root, selector) => [...root.querySelectorAll(selector)];
const parse = (markup) => Object.assign(document.createElement('template'), { innerHTML: markup }).content;
const pathOf = (uri) => new URL(uri, location.href).pathname;
const pageUri = () => location.pathname + location.search;

/** The open dialogs, the innermost last. */
const stack = [];
let count = 0;
let opening = false;

/** Tells the other scripts, and gives whether one of them has objected. */
function tell(target, type, detail) {
  return !target.dispatchEvent(new CustomEvent(type, { bubbles: true, cancelable: true, detail }));
}

const isChanged = (root) => tell(root, 'viewstack:discard');

/** `dialog` or `panel`, or undefined where the element leads to a page. */
function kindOf(element) {
  const { opens } = element?.dataset ?? {};
  const kind = opens === 'auto' ? document.querySelector('meta[name=viewstack-opens]')?.content : opens;
  return kind === 'dialog' || kind === 'panel' ? kind : undefined;
}

/** Gives the dialog `drawn`, a controller's own `markup`, a `file`, an outcome as src/http/dialogs.ts describes them, or nothing. */
async function request(name, uri, body) {
  try {
    const response = await fetch(uri, { method: body ? 'POST' : 'GET', body, headers: { 'Turbo-Frame': name } });
    const type = response.headers.get('Content-Type') ?? '';
    if (type === OUTCOME) {
      const outcome = await response.json();
      return { ...outcome, location: outcome.location && new URL(outcome.location, response.url).href };
    }
    if (type.startsWith('text/html')) {
      const markup = resolveLinks(parse(await response.text()), response.url);
      return { drawn: markup.querySelector(DIALOG), markup, ok: response.ok };
    }
    if (!body || response.status !== 200) return void response.body?.cancel();
    return { file: new File([await response.blob()], fileNameOf(response), { type: 'application/octet-stream' }) };
  } catch {
    return undefined;
  }
}

/** In the page, `?page=2` or a form with no action would be meant for the screen below. */
function resolveLinks(markup, base) {
  for (const form of all(markup, 'form:not([action])')) form.setAttribute('action', '');
  for (const name of ['href', 'src', 'action', 'formaction']) {
    for (const element of all(markup, `[${name}]:not([${name}^="/"], [${name}^="#"])`)) {
      const uri = element.getAttribute(name);
      if (URL.canParse(uri, base)) element.setAttribute(name, new URL(uri, base));
    }
  }
  return markup;
}

function fileNameOf({ headers }) {
  const disposition = headers.get('Content-Disposition') ?? '';
  const encoded = /filename\*=UTF-8''([^;]+)/i.exec(disposition)?.[1];
  return encoded ? decodeURIComponent(encoded) : (/filename="?([^";]+)/.exec(disposition)?.[1] ?? '');
}

function download(file) {
  const href = URL.createObjectURL(file);
  Object.assign(document.createElement('a'), { href, download: file.name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** What tells an opener from others when its page is drawn again. A `return_to` may differ by then. */
function markOf(opener) {
  const uri = opener.getAttribute('href') ?? opener.getAttribute('formaction') ?? `${opener.name}=${opener.value}`;
  return uri.replace(location.origin, '').replace(/[?&]return_to=[^&]*/, '');
}

/** A row's menu closes behind a dialog, and then its button stands for the links in it. */
const inSight = (opener) => opener?.closest('[data-row-menu]')?.previousElementSibling ?? opener;

/** Focuses the opener, or where that is gone, the message that says why. */
function focusBack(root, mark) {
  const opener = inSight(all(root, '[data-opens], [data-moves] button').find((each) => markOf(each) === mark));
  const target = opener ?? root.querySelector(`${FLASH}, [data-messages] > *`) ?? root.querySelector('main');
  if (target && !opener) target.tabIndex = -1;
  target?.focus();
}

/** Where something was typed, only the lists and the messages are drawn again. */
function patch(root, fresh) {
  for (const list of all(root, LIST)) {
    const twin = fresh.querySelector(`[id="${list.id}"]`);
    const { scrollLeft: left, scrollTop: top } = list.querySelector(SCROLLER) ?? {};
    if (twin) list.replaceChildren(...twin.childNodes);
    list.querySelector(SCROLLER)?.scrollTo({ left, top });
    tell(list, 'turbo:frame-render');
  }
  for (const flash of all(root, FLASH)) flash.remove();
  const messages = root.querySelector('[data-messages]') ?? root.querySelector('main');
  messages?.prepend(...all(fresh, `${FLASH}, [data-messages] > *`));
}

/** `otherwise` is where to go if the page is gone, as that of a deleted record is. */
async function refreshPage(mark, otherwise, inPlace) {
  const changed = inPlace || isChanged(document.body);
  const mayBeGone = pathOf(otherwise) !== location.pathname;
  const response = (changed || mayBeGone) && (await fetch(pageUri(), { method: changed ? 'GET' : 'HEAD' }));
  if (response && !response.ok) return location.replace(otherwise);
  if (changed && !response.redirected) {
    patch(document.body, parse(await response.text()));
    return focusBack(document.body, mark);
  }
  try {
    sessionStorage.setItem(FOCUS_NOTE, mark);
  } catch {
    // With storage blocked, the focus starts at the top of the page.
  }
  // On a reload, Firefox would tick the rows that now stand where the ticked ones stood.
  location.replace(pageUri());
}

/** Shows what an action has changed in the innermost dialog, or else in the page. */
function refreshBelow(opener, otherwise) {
  const below = stack.at(-1);
  if (below) return below.refresh(markOf(opener), otherwise);
  const inPlace = opener.matches('[data-edits], [data-moves] *');
  return refreshPage(markOf(opener), otherwise, inPlace).catch(() => location.assign(otherwise));
}

/** One dialog on the stack. */
class Layer {
  element;
  #name;
  #uri;
  #opener;
  #onSignIn;
  #busy = false;
  /** It has saved something and stayed open, so what is below is out of date. */
  #hasSaved = false;

  /** With `onSignIn` it holds the sign-in screen. */
  constructor(kind, opener, onSignIn) {
    this.#name = `${kind}${++count}`;
    this.#opener = opener;
    this.#onSignIn = onSignIn;
  }

  /** Whether a link in it only changes what it shows, as a list's do. */
  isAt(uri) {
    return pathOf(uri) === pathOf(this.#uri);
  }

  /** Opens `uri` in it, or posts `body` there. */
  async visit(uri, body, redirects = 0) {
    if (this.#busy) return;
    this.#busy = true;
    this.element?.setAttribute('aria-busy', 'true');
    const answer = (await request(this.#name, uri, body)) ?? {};
    this.#busy = false;
    this.element?.removeAttribute('aria-busy');
    if (answer.drawn) this.#show(answer.drawn, uri);
    else if (answer.location) await this.#follow(answer, Boolean(body), redirects + 1);
    else if (answer.signIn) await this.#signIn(answer, body ? undefined : uri);
    else if (answer.file) this.#download(answer.file);
    else if (body && answer.ok) this.#showOwn(answer.markup);
    else if (body) this.#say(answer.message ?? this.element.dataset.failed);
    else if (this.#opener.target || this.#onSignIn) window.open(uri);
    else location.assign(uri);
  }

  async refresh(mark, otherwise) {
    this.#hasSaved = true;
    const { drawn, ok } = (await request(this.#name, this.#uri)) ?? {};
    if (drawn && isChanged(this.element)) patch(this.element, drawn);
    else if (drawn && ok) this.#show(drawn, this.#uri);
    else if (drawn) return this.#finish(otherwise);
    focusBack(this.element, mark);
  }

  /** Closes it unless the person would rather keep what they have typed. A save that is under way is waited for. */
  cancel() {
    if (this.#busy || (isChanged(this.element) && !confirm(this.element.dataset.discard))) return;
    if (this.#hasSaved && !this.#opener.dataset.creates) this.#finish(pageUri());
    else this.#close();
  }

  #show(drawn, uri) {
    const focusKey = this.element && document.activeElement.dataset.focus;
    this.#uri = uri;
    // Another way to sign in leaves the site, which must not take along what was typed here.
    if (this.#onSignIn) for (const link of all(drawn, 'a[href]:not([href^="#"])')) link.target = '_blank';
    if (this.element) {
      this.element.ariaLabel = drawn.ariaLabel;
      this.element.replaceChildren(...drawn.childNodes);
    } else this.#mount(drawn);
    tell(this.element, 'turbo:frame-render');
    const wanted = [`[data-focus="${focusKey}"]`, '[autofocus]', `form[method=post] ${CONTROL}`, CANCEL, 'button'];
    const candidates = wanted.flatMap((selector) => all(this.element, selector));
    candidates.find((each) => each.checkVisibility())?.focus();
  }

  /** It stays open, since to leave the page could end the download. */
  #download(file) {
    this.#hasSaved = true;
    download(file);
  }

  /** A controller has answered a POST with a page of its own, which may be the only copy of what it says. */
  #showOwn(markup) {
    const messages = this.element.querySelector('[data-messages]');
    messages.replaceChildren();
    messages.parentElement.replaceChildren(messages, ...(markup.querySelector('main') ?? markup).childNodes);
    this.#hasSaved = true;
    this.element.querySelector('[data-closes]')?.focus();
  }

  #mount(element) {
    this.element = element;
    stack.push(this);
    document.body.append(element);
    element.showModal();
    // A phone's Back gesture. A browser lets a page refuse only the first of two, so the dialog may have to reopen.
    element.addEventListener('cancel', (event) => {
      if (event.target !== element) return;
      event.preventDefault();
      if (event.cancelable) this.cancel();
    });
    element.addEventListener('close', () => {
      if (!element.isConnected) return;
      element.showModal();
      this.cancel();
    });
  }

  #close() {
    if (!this.element) return;
    stack.splice(stack.indexOf(this), 1);
    this.element.close();
    this.element.remove();
    inSight(this.#opener).focus();
  }

  #finish(otherwise) {
    this.#close();
    return refreshBelow(this.#opener, otherwise);
  }

  async #follow({ location: uri, back, created }, posted, redirects) {
    const isLocal = new URL(uri, location.href).origin === location.origin;
    const below = stack[(this.element ? stack.indexOf(this) : stack.length) - 1];
    const leadsBack = back || (isLocal && (below ? below.isAt(uri) : pathOf(uri) === location.pathname));
    if (this.#onSignIn && leadsBack) {
      this.#close();
      await this.#onSignIn();
    } else if (created !== undefined && this.#opener.dataset.creates) {
      this.#close();
      tell(this.#opener, 'viewstack:created', created);
    } else if (leadsBack) await this.#finish(uri);
    else if (isLocal && redirects < MOST_REDIRECTS && (!posted || this.#onSignIn || this.isAt(uri))) {
      this.#hasSaved ||= posted && !this.#onSignIn;
      await this.visit(uri, undefined, redirects);
    } else {
      this.#close();
      location.assign(uri);
    }
  }

  /** What was posted stays in its form, to be sent again by the person. `retry` is an address that was only opened. */
  async #signIn({ signIn, message }, retry) {
    this.element?.querySelector('[data-messages]').replaceChildren();
    const layer = new Layer('dialog', document.activeElement, () => retry && this.visit(retry));
    await layer.visit(signIn);
    if (layer.element) layer.#say(message, false);
  }

  #say(text, takesFocus = true) {
    const message = this.element.querySelector('[data-template=message]').content.firstElementChild.cloneNode(true);
    message.append(text);
    this.element.querySelector('[data-messages]').replaceChildren(message);
    if (takesFocus) message.focus();
  }
}

async function open(opener, uri) {
  if (opening) return;
  opening = true;
  opener.ariaBusy = 'true';
  try {
    await new Layer(kindOf(opener), opener).visit(uri);
  } finally {
    opening = false;
    opener.ariaBusy = null;
  }
}

const layerOf = (element) => stack.find((layer) => layer.element.contains(element));

// These listen on the window, so that the other scripts have had their say.
addEventListener('click', (event) => {
  const target = event.target.closest?.(`a[href], [data-closes], ${CANCEL}`);
  if (!target || event.defaultPrevented) return;
  const layer = layerOf(target);
  if (!target.href) {
    if (!layer) return;
    event.preventDefault();
    return layer.cancel();
  }
  const isPlain = event.button === 0 && !(event.metaKey || event.ctrlKey || event.shiftKey || event.altKey);
  if (!isPlain || target.origin !== location.origin) return;
  if (kindOf(target)) open(target, target.href);
  else if (layer?.isAt(target.href) && !target.target && !target.hash) layer.visit(target.href);
  else return;
  event.preventDefault();
});

addEventListener('submit', (event) => {
  const { target: form, submitter } = event;
  const layer = layerOf(form);
  if (event.defaultPrevented || !(layer || kindOf(submitter))) return;
  // Attributes, because a control named "action" or "method" would hide the form's property.
  const setting = (name) => submitter?.getAttribute(`form${name}`) ?? form.getAttribute(name);
  const url = new URL(setting('action') ?? '', location.href);
  const method = setting('method')?.toLowerCase() ?? 'get';
  if (url.origin !== location.origin || setting('target') || method === 'dialog') return;
  const data = new FormData(form, submitter);
  if (method === 'post') {
    if (!layer) return;
    layer.visit(url.href, setting('enctype') === 'multipart/form-data' ? data : new URLSearchParams(data));
  } else {
    url.search = new URLSearchParams(data);
    if (kindOf(submitter)) open(submitter, url.href);
    else if (layer.isAt(url)) layer.visit(url.href);
    else return;
  }
  event.preventDefault();
});

// rows.js has moved a row.
addEventListener('viewstack:refresh', ({ detail }) => refreshBelow(detail.button, pageUri()).finally(detail.done));

addEventListener('keydown', (event) => {
  if (event.key !== 'Escape' || event.defaultPrevented || event.isComposing || stack.length === 0) return;
  event.preventDefault();
  stack.at(-1).cancel();
});

try {
  const mark = sessionStorage.getItem(FOCUS_NOTE);
  sessionStorage.removeItem(FOCUS_NOTE);
  if (mark !== null) focusBack(document.body, mark);
} catch {
  // Storage is blocked.
}
