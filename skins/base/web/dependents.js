// Redraws the fields that depend on one that has changed. forms.js loads it for the forms that have any.

const all = (root, selector) => [...root.querySelectorAll(selector)];
const isSecret = ({ type }) => type === 'file' || type === 'password';

/** The forms whose update has been asked for, and has not yet begun. */
const waiting = new WeakSet();
let timer;

function replace(shown, drawn, enhance) {
  const focused = shown.contains(document.activeElement) && document.activeElement;
  const [start, end, expanded] = [focused.selectionStart, focused.selectionEnd, focused.ariaExpanded];
  const twinOf = ({ name, type, value }) =>
    all(drawn, '[name]').find((each) => each.name === name && (!/radio|checkbox/.test(type) || each.value === value));
  const focus = focused && (twinOf(focused) ?? drawn.querySelector('input:not([type=hidden]), select, textarea'));
  // No server can draw these back.
  for (const control of all(shown, 'input').filter((each) => isSecret(each) || each.validity.badInput)) {
    const twin = twinOf(control);
    if (twin) twin.replaceWith(Object.assign(control, { required: twin.required }));
  }
  shown.replaceWith(drawn);
  enhance(drawn);
  if (!focused) return;
  const target = focused.isConnected ? focused : focus;
  target?.focus({ preventScroll: true });
  if (typeof start === 'number' && typeof target?.selectionStart === 'number') target.setSelectionRange(start, end);
  if (expanded === 'true') target?.click();
}

/** Gives whether it must be done again, because something was typed meanwhile into a field that is to be replaced. */
async function update(form, { fetchFrame, enhance }) {
  const body = new FormData(form);
  for (const control of all(form, 'input').filter(isSecret)) body.delete(control.name);
  const touched = new Set();
  const note = ({ target }) => touched.add(target);
  for (const type of ['input', 'change']) form.addEventListener(type, note);
  const options = { method: 'POST', body: new URLSearchParams(body) };
  const answer = await fetchFrame(
    form.querySelector('[data-updates]').id,
    form.getAttribute('action'),
    options,
  ).finally(() => {
    for (const type of ['input', 'change']) form.removeEventListener(type, note);
  });
  const twins = new Map(all(answer.getRootNode(), '[data-follows]').map((each) => [each.dataset.follows, each]));
  const pairs = all(form, '[data-follows]').map((shown) => [shown, twins.get(shown.dataset.follows) ?? shown]);
  const differs = ([shown, drawn]) => shown.dataset.state !== drawn.dataset.state;
  if (pairs.some((pair) => differs(pair) && [...touched].some((control) => pair[0].contains(control)))) return true;
  for (const [shown, drawn] of pairs) {
    if (!shown.isConnected) continue;
    if (differs([shown, drawn])) replace(shown, drawn, enhance);
    else {
      // A step that is shown for its errors stays, although this answer has none.
      if (!shown.querySelector('[aria-invalid]') || drawn.matches('[data-field]')) shown.hidden = drawn.hidden;
      shown.toggleAttribute('data-controls', 'controls' in drawn.dataset);
    }
  }
  for (const tab of all(form, 'details[hidden][open]')) {
    tab.parentElement.querySelector(':scope > :not([hidden])')?.toggleAttribute('open', true);
  }
  return false;
}

export default function start(tools) {
  function ask(form, field) {
    if (waiting.has(form)) return;
    waiting.add(form);
    tools.inTurn(async () => {
      waiting.delete(form);
      for (const note of all(form, '[data-field] > [data-failure]')) note.remove();
      try {
        while (await update(form, tools));
      } catch {
        tools.fail(form, field);
      }
    });
  }

  function follow({ type, target }) {
    const field = target.closest?.('[data-field]');
    // What is typed into a search is not a choice yet.
    if (!field?.matches('[data-controls]') || (type === 'input' && target.role === 'combobox')) return;
    clearTimeout(timer);
    if (type === 'change') ask(target.form, field);
    else timer = setTimeout(() => target.isConnected && ask(target.form, field), 300);
  }

  for (const type of ['input', 'change']) document.addEventListener(type, follow);
}
