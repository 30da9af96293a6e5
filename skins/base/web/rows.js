// Edits a list's cells in place, and drags its rows. Without this file, the same links and buttons load pages.

const MOVER = 'form[data-moves]';
const rowOf = (element) => element?.closest('tr, li');
const clamp = (wanted, most) => `${Math.max(8, Math.min(wanted, most - 8))}px`;

/** Makes the dialog that a cell's link has opened into an editor over that cell. */
function adopt(dialog, link) {
  const place = () => {
    const { top, left, right } = link.getBoundingClientRect();
    const { offsetWidth: width, offsetHeight: height } = dialog;
    dialog.style.left = clamp(link.matches(':dir(rtl)') ? right - width : left, innerWidth - width);
    dialog.style.top = clamp(top, innerHeight - height);
  };
  dialog.dataset.cell = '';
  place();
  new ResizeObserver(place).observe(dialog);
  queueMicrotask(() => document.activeElement.matches('input') && document.activeElement.select());
  // Escape drops one value with no question. A click elsewhere closes it only if that loses nothing.
  dialog.addEventListener('viewstack:discard', (event) => event.stopPropagation());
  dialog.addEventListener('input', ({ target }) => target.form?.setAttribute('data-changed', ''));
  dialog.addEventListener('pointerdown', (event) => {
    if (event.target !== dialog || dialog.querySelector('[data-changed]')) return;
    event.preventDefault();
    dialog.querySelector('[data-closes]').click();
  });
  dialog.addEventListener('keydown', (event) => {
    const saves = event.ctrlKey || event.metaKey || event.target.matches('select');
    if (event.key !== 'Enter' || !saves || event.defaultPrevented) return;
    event.preventDefault();
    dialog.querySelector('form [type=submit]').click();
  });
}

document.addEventListener('turbo:frame-render', ({ target }) => {
  const link = document.querySelector('[data-edits][aria-busy]');
  if (link && target.matches('dialog:not([data-cell])') && target.querySelector('[data-form]')) adopt(target, link);
});

/** Moves take turns, so that quick presses all count. */
let moving = Promise.resolve();

function move(button, past) {
  const body = new URLSearchParams({ [button.name]: button.value, ...(past && { past }) });
  moving = moving.then(async () => {
    // A redirect that was followed would use up its message.
    const answer = await fetch(button.form.action, { method: 'POST', body, redirect: 'manual' }).catch(() => {});
    if (answer?.type !== 'opaqueredirect') alert(document.querySelector('[data-move-failed]').dataset.moveFailed);
    await new Promise((done) => dispatchEvent(new CustomEvent('viewstack:refresh', { detail: { button, done } })));
  });
}

document.addEventListener('submit', (event) => {
  if (!event.target.matches(MOVER)) return;
  event.preventDefault();
  move(event.submitter);
});

document.addEventListener('keydown', (event) => {
  const button = event.target.closest(MOVER)?.elements[{ ArrowUp: 'up', ArrowDown: 'down' }[event.key]];
  if (!button) return;
  event.preventDefault();
  if (!event.repeat) move(button);
});

document.addEventListener('pointerdown', (event) => {
  const grip = event.target.closest('[data-grip]');
  if (!grip || event.button !== 0) return;
  event.preventDefault();
  const row = rowOf(grip);
  const drag = new AbortController();
  const on = (type, listener) => addEventListener(type, listener, { signal: drag.signal });
  let over;
  const end = () => {
    drag.abort();
    delete row.dataset.dragged;
    delete over?.dataset.drop;
  };
  row.dataset.dragged = '';
  on('pointermove', ({ clientX, clientY }) => {
    const other = rowOf(document.elementFromPoint(clientX, clientY));
    if (other?.parentNode !== row.parentNode || !other.querySelector(MOVER)) return;
    delete over?.dataset.drop;
    over = other === row ? undefined : other;
    if (!over) return;
    const isUp = row.compareDocumentPosition(over) & Node.DOCUMENT_POSITION_PRECEDING;
    over.dataset.drop = isUp ? 'up' : 'down';
    (isUp ? over.previousElementSibling : over.nextElementSibling)?.scrollIntoView({ block: 'nearest' });
  });
  on('pointerup', () => {
    const way = over?.dataset.drop;
    end();
    if (!way) return;
    over[way === 'up' ? 'before' : 'after'](row);
    move(grip.closest(MOVER).elements[way], over.querySelector(MOVER).elements.up.value);
  });
  on('pointercancel', end);
  on('keydown', ({ key }) => key === 'Escape' && end());
});
