// Lists update in place. Without this file, the same links and forms load whole pages.

const { Turbo } = window;
Turbo.session.drive = false;
Turbo.config.forms.mode = 'optin';
// Turbo would answer Back and Forward by replacing the whole body.
Turbo.session.history.stop();
// Turbo throws at a link in an SVG, such as a chart's, whose `href` is no string. The browser follows it anyway.
addEventListener('click', (event) => event.target.closest?.('svg a') && event.stopPropagation(), true);

// A list that another route drew into this page has another kind of id. Its links lead to that route.
const LIST = 'turbo-frame[data-location][id^="vp-"]';
const firstSearch = location.search;
let shownSearch = firstSearch;
const announcer = Object.assign(document.createElement('p'), { ariaLive: 'polite' });
announcer.style = 'position: absolute; width: 1px; height: 1px; margin: -1px; overflow: hidden; clip-path: inset(50%)';
document.body.append(announcer);

/** The list whose event a query parameter is: the one that its prefix names, else the one in focus. */
function ownerOf(name) {
  const lists = [...document.querySelectorAll(LIST)];
  const prefixed = lists.find((list) => name.startsWith(`${list.dataset.location}:`));
  return (
    prefixed ??
    (/^[\w.-]+:/.test(name) && !/^(is|has|min|max|empty|find)\./.test(name)
      ? undefined
      : lists.find((list) => 'inFocus' in list.dataset))
  );
}

/** A list's links know the other lists only as they were when it was drawn. The address bar knows them as they are. */
function merged(list, params) {
  // A blank input says nothing, but a blank `before` is the last page, and blank `columns` are the usual ones.
  const own = [...params].filter(
    ([name, value]) => ownerOf(name) === list && (value.trim() !== '' || /(^|:)(before|columns)$/.test(name)),
  );
  const others = [...new URLSearchParams(location.search)].filter(([name]) => ownerOf(name) !== list);
  const query = String(new URLSearchParams([...others, ...own])).replaceAll('%3A', ':');
  return location.pathname + (query && `?${query}`);
}

async function reload(list, uri) {
  shownSearch = location.search;
  if (list.getAttribute('src') && new URL(list.src, location).href === new URL(uri, location).href) list.reload();
  else list.src = uri;
  await list.loaded;
}

async function update(list, uri, focusKey) {
  const hadFocus = list.contains(document.activeElement);
  if (new URL(uri, location).href !== location.href) history.pushState(null, '', uri);
  await reload(list, uri);
  if (hadFocus) {
    const same = [...list.querySelectorAll('[data-focus]')].find((element) => element.dataset.focus === focusKey);
    (same ?? list.querySelector('[data-focus], [tabindex="0"]'))?.focus({
      preventScroll: true,
    });
  }
  if (list.getBoundingClientRect().top < 0) list.scrollIntoView();
  announcer.textContent = list.querySelector('[data-announce]')?.textContent ?? '';
}

function listOf(element, uri) {
  return new URL(uri, location).pathname === location.pathname ? element.closest(LIST) : undefined;
}

/** A `return_to` for this page has its lists as they were when it was drawn. This gives it as they are. */
function freshReturn(back) {
  const stale = location.search !== firstSearch && back?.split('?')[0] === location.pathname;
  return stale ? location.pathname + location.search : back;
}

function refreshReturnIn(element, attribute) {
  if (!element.getAttribute(attribute)?.includes('return_to=')) return;
  const url = new URL(element.getAttribute(attribute), location);
  const back = url.searchParams.get('return_to');
  if (freshReturn(back) === back || 'updates' in element.dataset) return;
  url.searchParams.set('return_to', freshReturn(back));
  element.setAttribute(attribute, url);
}

document.addEventListener('click', (event) => {
  const link = event.target.closest?.('a[href]');
  if (!link) return;
  refreshReturnIn(link, 'href');
  const list = 'updates' in link.dataset && listOf(link, link.href);
  if (!list || event.button !== 0 || event.metaKey || event.ctrlKey || event.shiftKey || event.altKey) return;
  event.preventDefault();
  update(list, merged(list, new URL(link.href).searchParams), link.dataset.focus);
});

document.addEventListener('submit', (event) => {
  const form = event.target;
  refreshReturnIn(form, 'action');
  for (const input of form.querySelectorAll('[type=hidden][name=return_to]')) input.value = freshReturn(input.value);
  const list = form.matches('[data-updates]') && listOf(form, form.getAttribute('action'));
  if (!list) return;
  event.preventDefault();
  update(
    list,
    merged(list, new FormData(form)),
    document.activeElement.dataset.focus ?? event.submitter?.dataset.focus,
  );
});

window.addEventListener('popstate', () => {
  if (location.search === shownSearch) return;
  for (const list of document.querySelectorAll(LIST)) reload(list, location.pathname + location.search);
});

// An answer with no such frame is an error page or a sign-in page, and is worth the whole window.
document.addEventListener('turbo:frame-missing', (event) => {
  if (!event.target.matches(LIST)) return;
  event.preventDefault();
  location.replace(event.detail.response.url);
});
document.addEventListener('turbo:fetch-request-error', (event) => {
  if (event.target.matches?.(LIST)) location.reload();
});

// A newer update cancels the one before it. Turbo leaves that unhandled if it is already reading the answer.
window.addEventListener('unhandledrejection', (event) => {
  if (event.reason?.name === 'AbortError') event.preventDefault();
});

const ROW_BOX = ':is(tbody, [data-cards]) input[name=key]';

function boxesOf(table) {
  return [...table.querySelectorAll(ROW_BOX)];
}

document.addEventListener('change', ({ target }) => {
  const table = target.closest?.(`[data-select-all], ${ROW_BOX}`)?.closest('table, [data-cards]');
  const all = table?.querySelector('[data-select-all]');
  if (!all) return;
  if (target === all) for (const box of boxesOf(table)) box.checked = all.checked;
  const ticked = boxesOf(table).filter((box) => box.checked).length;
  all.checked = ticked === boxesOf(table).length;
  all.indeterminate = ticked > 0 && !all.checked;
});

// Where CSS cannot yet anchor a row's menu to its button, it would open in the middle of the window.
function placeMenu({ target: menu, newState }) {
  if (newState !== 'open' || !menu.matches('[data-row-menu]')) return;
  const { bottom, right } = menu.previousElementSibling.getBoundingClientRect();
  const top = Math.min(bottom, innerHeight - menu.offsetHeight);
  menu.style = `margin: 0; inset: ${top}px auto auto ${Math.max(right - menu.offsetWidth, 0)}px`;
}
if (!CSS.supports('position-area: top')) document.addEventListener('toggle', placeMenu, true);

function showScriptedControls() {
  for (const box of document.querySelectorAll('[data-select-all]')) box.hidden = false;
}
showScriptedControls();
document.addEventListener('turbo:frame-render', showScriptedControls);
