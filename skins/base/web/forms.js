// Makes forms smoother. Every form also works without it.

// The last selector of each is for a skin that copied the fragment before it had the attribute.
const SEARCH_BOX = '[data-chooser], [data-adds], :has([data-key])';
const MATCHES = '[data-matches], :scope > :has([name$="@pick"])';
const REMINDER = '[data-reminder], :not(li):has(> a:only-child)';
const ERROR_SUMMARY = '[data-error-summary], [data-form] :is([role=alert], [autofocus])[tabindex]:not([data-field])';

const all = (root, selector) => [...root.querySelectorAll(selector)];
const isSecret = (control) => control.type === 'file' || control.type === 'password';

/** Forms that have been typed in, with what they held before. */
const before = new WeakMap();
/** The form that is on its way to the server, and since when. */
let leaving;
/** The last of the redraws under way. They take turns, and a save waits for them, so that no click is lost. */
let redrawing;

/** The form's templates say what is added. A skin that copied all of `action_form` from 0.1.0 has none. */
const RELEASED_MARKUP = {
  failure: '<p class="error" role="alert"></p>',
  suggestions: '<div class="suggestions"><ul role="listbox"></ul><p class="hint" role="status"></p></div>',
};

function fromTemplate(form, name) {
  const template =
    form?.querySelector(`template[data-template=${name}]`) ??
    Object.assign(document.createElement('template'), { innerHTML: RELEASED_MARKUP[name] });
  const element = document.importNode(template.content.firstElementChild, true);
  element.dataset[name] = '';
  return element;
}

const fieldOf = (control) => control?.closest('[data-field]');

function contentOf(form) {
  return JSON.stringify([...new FormData(form)].map(([name, value]) => [name, value.name ?? value]));
}

function fail(form, place) {
  const failure = fromTemplate(form, 'failure');
  failure.append(form.dataset.failed);
  place.querySelector(':scope > [data-failure]')?.remove();
  place.append(failure);
}

/** Opens the tabs that an element is in. */
function reveal(element) {
  for (let tab = element.closest('details'); tab; tab = tab.parentElement.closest('details')) tab.open = true;
}

async function fetchFrame(id, url, options) {
  const response = await fetch(url, { ...options, headers: { 'Turbo-Frame': id } });
  const template = document.createElement('template');
  template.innerHTML = await response.text();
  // An input has no element with its id: it is all that the answer holds.
  const frame = template.content.getElementById(id) ?? fieldOf(template.content.getElementById(`${id}--input`));
  if (!response.ok || !frame) throw new Error(`No frame ${id} in the answer (${response.status}).`);
  return frame;
}

/**
 * Posts the form and redraws one frame of it. Turbo's own submission would upload every chosen file and then lose it,
 * because no server can draw one back.
 */
async function redrawNow(form, frame, name, value, id) {
  const kept = new Set(all(form, 'input').filter(isSecret));
  const body = new FormData(form);
  for (const control of kept) body.delete(control.name);
  body.append(name, value);
  const typing = new AbortController();
  frame.addEventListener('input', ({ target }) => kept.add(target), { signal: typing.signal });
  frame.ariaBusy = 'true';
  try {
    const url = form.getAttribute('action');
    const drawn = await fetchFrame(id, url, { method: 'POST', body: new URLSearchParams(body) });
    const focused = document.activeElement.dataset.creates ? `${id}--input` : document.activeElement.id;
    const focus = drawn.querySelector('[autofocus]') ?? drawn.querySelector(`[id="${focused}"]`);
    const controls = all(drawn, '[name]');
    for (const control of kept) {
      const listed = control.type === 'checkbox' || control.type === 'radio';
      const twin = controls.find((each) => each.name === control.name && (!listed || each.value === control.value));
      if (twin && isSecret(control)) twin.replaceWith(control);
      else if (twin) Object.assign(twin, listed ? { checked: control.checked } : { value: control.value });
    }
    const shown = drawn.matches('[data-field]') ? drawn : frame;
    if (shown === drawn) frame.replaceWith(drawn);
    else frame.replaceChildren(...drawn.childNodes);
    form.dataset.changed = '';
    enhance(shown);
    (focus?.isConnected ? focus : (shown.querySelector('fieldset') ?? shown)).focus();
  } catch {
    fail(form, frame);
  } finally {
    typing.abort();
    frame.ariaBusy = null;
  }
}

function inTurn(work) {
  const turn = Promise.resolve(redrawing).then(async () => {
    await work();
    if (redrawing === turn) redrawing = undefined;
  });
  redrawing = turn;
  return turn;
}

function redraw(form, { id }, name, value) {
  return inTurn(async () => {
    const frame = document.getElementById(id) ?? fieldOf(document.getElementById(`${id}--input`));
    if (frame) await redrawNow(form, frame, name, value, id);
  });
}

/** Turns a relation's search box into a combobox, as the ARIA practices describe one with a list popup. */
function makeCombobox(input) {
  const box = input.closest(SEARCH_BOX);
  const popup = Object.assign(fromTemplate(input.form, 'suggestions'), { hidden: true });
  const list = Object.assign(popup.querySelector('[role=listbox]'), { id: `${input.id}-list` });
  const status = popup.querySelector('[role=status]');
  let request;
  let timer;
  let active;
  box.append(popup);
  for (const button of all(box, '[data-find]')) button.remove();
  Object.assign(input, { role: 'combobox', ariaAutoComplete: 'list', ariaExpanded: 'false' });
  input.setAttribute('aria-controls', list.id);

  function activate(option) {
    if (active) active.ariaSelected = null;
    active = option;
    if (!option) return input.removeAttribute('aria-activedescendant');
    option.ariaSelected = 'true';
    option.scrollIntoView({ block: 'nearest' });
    input.setAttribute('aria-activedescendant', option.id);
  }

  function show(open) {
    clearTimeout(timer);
    request?.abort();
    activate(undefined);
    popup.hidden = !open;
    input.ariaExpanded = String(open && !list.hidden);
  }

  async function search(text) {
    request?.abort();
    request = new AbortController();
    const url = new URL(input.dataset.lookup, location.href);
    url.searchParams.set(input.dataset.lookupParam, text);
    let drawn;
    try {
      drawn = await fetchFrame(input.dataset.lookupFrame, url, { signal: request.signal });
    } catch (error) {
      if (error.name === 'AbortError') return;
    }
    const options = drawn ? all(drawn, '[role=option]') : [];
    for (const [index, option] of options.entries()) option.id = `${list.id}-${index}`;
    list.replaceChildren(...options);
    list.ariaLabel = drawn?.querySelector('[role=listbox]').ariaLabel;
    list.hidden = options.length === 0;
    show(true);
    status.textContent = drawn?.querySelector('[role=status]').textContent ?? input.form.dataset.failed;
  }

  function choose({ dataset: { value, label } }) {
    show(false);
    if (box.dataset.adds) {
      input.value = '';
      redraw(input.form, box.closest('turbo-frame'), value ? box.dataset.adds : box.dataset.addsNew, value ?? label);
      return;
    }
    input.value = label.replace(/\r?\n/g, ' ');
    box.querySelector('[data-key]').value = value ?? '';
    box.querySelector('[data-label]').value = value ? input.value : '';
    box.parentElement.querySelector(MATCHES)?.remove();
    input.dispatchEvent(new Event('change', { bubbles: true }));
  }

  const browse = () => search(input.value === box.querySelector('[data-label]')?.value ? '' : input.value);

  input.addEventListener('input', () => {
    show(!popup.hidden);
    // A match that was picked from the last page must not win over what is typed now.
    box.parentElement.querySelector(MATCHES)?.remove();
    timer = setTimeout(() => search(input.value), 150);
  });
  input.addEventListener('click', () => popup.hidden && browse());
  input.addEventListener('blur', () => show(false));
  input.addEventListener('keydown', async (event) => {
    if (event.isComposing) return;
    if (event.key === 'ArrowDown' || event.key === 'ArrowUp') {
      event.preventDefault();
      if (popup.hidden) await browse();
      const down = event.key === 'ArrowDown';
      const next = down ? active?.nextElementSibling : active?.previousElementSibling;
      if (!popup.hidden) activate(next ?? (down ? list.firstElementChild : list.lastElementChild));
    } else if (event.key === 'Enter' && active) {
      event.preventDefault();
      choose(active);
    } else if (event.key === 'Escape') {
      // While the popup is open, the key is not meant for a dialog around it.
      if (!popup.hidden) event.preventDefault();
      show(false);
    }
  });
  // Keeps the focus in the box while an option is clicked.
  popup.addEventListener('mousedown', (event) => event.preventDefault());
  list.addEventListener('click', ({ target }) => {
    const option = target.closest('[role=option]');
    if (option) choose(option);
  });
}

/** Hides the fields that the chosen subtype does not have. */
function showSubtypes(root) {
  for (const field of all(root, '[data-subtype-of]')) {
    const chosen = field.closest('form').elements.namedItem(field.dataset.subtypeOf)?.value;
    field.hidden = Boolean(chosen) && !JSON.parse(field.dataset.subtypes).includes(chosen);
  }
}

const modules = new Set();

/** Starts a script that only some pages need. A script element would not run in a dialog. */
async function load(url) {
  if (modules.has(url)) return;
  modules.add(url);
  (await import(url)).default?.({ enhance, fail, fetchFrame, inTurn });
}

function enhance(root) {
  for (const { dataset } of all(root, '[data-module]')) load(dataset.module);
  for (const input of all(root, '[data-lookup]:not([role])')) makeCombobox(input);
  showSubtypes(root);
}

function remember({ target }) {
  const form = target.closest?.('form[data-form], form[method=post]');
  if (form && !before.has(form)) before.set(form, contentOf(form));
}

for (const type of ['focusin', 'pointerdown', 'drop']) document.addEventListener(type, remember, true);

document.addEventListener('change', ({ target }) => target.form && showSubtypes(target.form));

// A file that has been chosen again needs no more reminding.
document.addEventListener('change', ({ target }) => {
  if (target.type !== 'file' || target.files.length === 0 || !target.form?.matches('[data-form]')) return;
  target.closest('[data-field]')?.querySelector('[data-unsaved]')?.remove();
  const notes = `[id="${target.id}-notice"], :is(${REMINDER}):has([href="#${target.id}"])`;
  for (const note of all(target.form, notes)) note.remove();
});

// The server's refusal of a large file would cost the whole upload, and the rows that were added.
document.addEventListener('change', ({ target }) => {
  const { uploadBytes, tooLarge } = target.form?.dataset ?? {};
  if (target.type !== 'file' || !uploadBytes) return;
  const large = target.files[0]?.size > Number(uploadBytes);
  target.setCustomValidity(large ? tooLarge : '');
  if (large) target.reportValidity();
});

document.addEventListener('submit', (event) => {
  const { target: form, submitter } = event;
  if (!form.matches('[data-form]') || event.defaultPrevented) return;
  // A half-typed date is sent as an empty one, which would erase the stored date.
  const unfit = (input) => (input.validity.badInput || input.validity.customError) && !input.closest('[hidden]');
  const unfinished = !submitter?.formNoValidate && all(form, 'input').find(unfit);
  const partial = submitter?.matches('[data-partial]');
  const repeated = leaving?.form === form && leaving.content === contentOf(form) && event.timeStamp - leaving.at < 1000;
  if (unfinished || partial || repeated || redrawing) event.preventDefault();
  if (unfinished) reveal(unfinished);
  if (unfinished) unfinished.reportValidity();
  else if (partial) redraw(form, submitter.closest('turbo-frame'), submitter.name, submitter.value);
  else if (redrawing) redrawing.then(() => submitter?.isConnected !== false && form.requestSubmit(submitter));
  else if (!repeated && !form.closest('dialog[data-dialog]'))
    leaving = { form, content: contentOf(form), at: event.timeStamp };
});

document.addEventListener('click', (event) => {
  const link = event.target.closest?.(`:is(${ERROR_SUMMARY}) a[href^="#"]`);
  const target = link && document.getElementById(link.getAttribute('href').slice(1));
  if (!target) return;
  event.preventDefault();
  reveal(target);
  (target.closest('[data-field]') ?? target).scrollIntoView({ block: 'center' });
  (target.querySelector('input:not([type=hidden], :disabled), select, textarea') ?? target).focus();
});

function isUnsaved(form) {
  const content = contentOf(form);
  if (leaving?.form === form && leaving.content === content) return false;
  return 'changed' in form.dataset || (before.has(form) && before.get(form) !== content);
}

addEventListener('beforeunload', (event) => {
  if (all(document, 'form[data-form]').some(isUnsaved)) event.preventDefault();
});

// dialogs.js asks before it closes a dialog or draws a screen again.
document.addEventListener('viewstack:discard', (event) => {
  if (all(event.target, 'form').some(isUnsaved)) event.preventDefault();
});

// The form behind a New link has been saved.
document.addEventListener('viewstack:created', async ({ target: link, detail: segment }) => {
  await redraw(link.closest('form'), { id: link.dataset.frame }, link.dataset.creates, segment);
  document.getElementById(`${link.dataset.frame}--input`)?.dispatchEvent(new Event('change', { bubbles: true }));
});

// Back may bring a saved form out of memory. It would add its rows again, and take an undone edit for no edit.
addEventListener('pageshow', async () => {
  const sent = leaving;
  leaving = undefined;
  const state = sent?.form.getAttribute('name');
  if (!state) return;
  const url = sent.form.getAttribute('action');
  const response = await fetch(url).catch(() => undefined);
  if (!response?.ok || (await response.text()).includes(state)) return;
  leaving = sent;
  location.replace(url);
});
document.addEventListener('turbo:frame-render', ({ target }) => enhance(target));
enhance(document);
document.querySelector(ERROR_SUMMARY)?.focus();
