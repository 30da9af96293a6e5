import assert from 'node:assert/strict';
import { test } from 'node:test';
import { crud } from 'viewstack';
import { folderWith } from '../support/app.ts';
import { openPage } from '../support/browser.ts';
import { openShop, press } from '../support/forms.ts';

const PNG = { name: 'cover.png', mimeType: 'image/png', buffer: Buffer.from('89504e470d0a1a0a0000', 'hex') };

const skins = folderWith({
  'bare/skin.conf': 'extends /viewstack/base\nclass *\nclass suggestions popup\nclass error wrong',
  'bare/web/style.css':
    '* { position: static; margin: 0; overflow: visible; background: none } th, td { text-align: left } div { display: block }',
  'bare/layout/action_form.eta':
    '=extends NEXT\n=for layout failure_template\n<div [% part error %] role="alert"><b>!</b> </div>',

  // These fragments are as 0.1.0 had them.
  'released/skin.conf': 'extends /viewstack/default',
  'released/layout/action_form.eta': `=extends NEXT
=for layout error_summary
<% if (it.viewport.problems.length > 0) { %>
<div class="error-summary" role="alert" tabindex="-1" autofocus aria-labelledby="[% viewport.domId %]--problems">
<h2 id="[% viewport.domId %]--problems">[% error_summary_title %]</h2>
<ul><%= draw.each('problem', it.viewport.problems, 'issue') %></ul>
<%= draw.each('reminder', it.viewport.reminders, 'issue') %>
</div>
<% } %>
=for layout reminder
<p class="reminder"><a href="#[% issue.target %]">[% problem_text %]</a></p>`,
  'released/layout/input/relation.eta': `=extends NEXT
=for layout search
<div class="search-box">
<input type="hidden" name="<%= it.viewport.controlName() %>" value="[% viewport.text %]" data-key>
<input type="hidden" name="<%= it.viewport.controlName('label') %>" value="[% viewport.chosenLabel %]" data-label>
<span>[% search_box %]</span>
[% search_button %]
</div>
=for layout matches
<% const { matches } = it.viewport; if (matches) { %>
<fieldset class="matches">
<legend><%= it.t('form.matches') %></legend>
<div class="choices"><%= draw.each('match', matches.options, 'choice') %></div>
</fieldset>
<% } %>`,
  'released/layout/list_view.eta': `=extends NEXT
=for layout select_cell
<td class="select"><input type="checkbox" form="[% bulkFormId %]" name="key" value="[% record.segment %]" aria-label="[% selectLabel %] [% record.label %]"></td>`,
});

const { origin } = await openShop({
  screens: ({ Book }) => ({ search: crud(Book, { form: { fieldOptions: { author: { control: 'search' } } } }) }),
  skins,
  skin: ['bare', 'released', 'bootstrap'],
  // A file that could not be kept gets a reminder.
  keptFiles: { visitorBytes: 0 },
});

async function open(skin, path) {
  const page = await openPage();
  page.on('dialog', (dialog) => dialog.accept());
  await page.context().addCookies([{ name: 'viewstack_skin', value: skin, url: origin }]);
  await page.goto(origin + path);
  return page;
}

const styleOf = (locator, property) => locator.first().evaluate((each, name) => getComputedStyle(each)[name], property);

for (const skin of ['bare', 'released', 'bootstrap']) {
  test(`${skin}: the scripts find the summary, a reminder, the combobox and the rows' checkboxes`, async () => {
    const page = await open(skin, '/search/create');
    const author = page.getByRole('combobox', { name: 'Author' });
    await page.getByLabel('Cover').setInputFiles(PNG);
    await author.fill('a');
    assert.equal(await press(page, 'Save'), 422);
    await page.locator('[role=alert]:focus').waitFor();
    await page.getByRole('link', { name: /^Title/ }).click();
    await page.locator('[name="field.title"]:focus').waitFor();
    assert.equal(new URL(page.url()).hash, '');

    const reminder = page.getByRole('link', { name: /^Cover/ });
    assert.equal(await reminder.count(), 1);
    await page.getByLabel('Cover').setInputFiles(PNG);
    assert.equal(await reminder.count(), 0);
    assert.equal(await page.getByRole('link', { name: /^Title/ }).count(), 1);

    assert.ok((await page.getByRole('radio').count()) > 0);
    await author.fill('');
    assert.equal(await page.getByRole('radio').count(), 0);
    const option = page.getByRole('listbox').getByRole('option').first();
    const label = await option.innerText();
    await option.click();
    assert.equal(await author.inputValue(), label);
    assert.notEqual(await page.locator('[data-key]').inputValue(), '');
    assert.equal(await page.locator('[data-suggestions]').isVisible(), false);

    await page.goto(`${origin}/book`);
    await page.locator('[data-select-all]').check();
    assert.equal(await page.locator('[name=key]:checked').count(), 3);
    await page.locator('[name=key]').first().uncheck();
    assert.equal(await page.locator('[data-select-all]:indeterminate').count(), 1);
    assert.deepEqual(page.problems, []);
    await page.context().close();
  });
}

test('the structure holds with no class of base, beside a reset', async () => {
  const page = await open('bare', '/book');
  assert.equal(await page.locator('[class]').count(), 0);
  assert.equal(await styleOf(page.locator('th', { hasText: 'Stock' }), 'textAlign'), 'end');
  for (const text of ['Actions', 'Skip to content']) {
    assert.equal((await page.getByText(text, { exact: true }).boundingBox()).width, 1);
  }
  await page.goto(`${origin}/search/create`);
  assert.equal(await styleOf(page.locator('label:has([type=checkbox])'), 'marginRight'), '16px');
  const author = page.getByRole('combobox', { name: 'Author' });
  const below = page.getByRole('group', { name: 'Genres' });
  const before = await below.boundingBox();
  await author.click();
  const popup = page.locator('.popup');
  await popup.waitFor();
  const [input, list] = [await author.boundingBox(), await popup.boundingBox()];
  assert.deepEqual(await below.boundingBox(), before);
  assert.ok(Math.abs(list.y - input.y - input.height) < 8);
  assert.equal(await styleOf(popup, 'backgroundColor'), 'rgb(255, 255, 255)');
});

test("a script's message is drawn from the skin's template", async () => {
  const page = await open('bare', '/order/id/1/update');
  await page.route('**/update', (route) => route.abort());
  await page.getByRole('button', { name: 'Add line' }).click();
  assert.match(await page.locator('div.wrong[role=alert]').innerText(), /^! That did not work/);
});
