import { type FillKind, kindOfFill } from '../src/model/fill/fill.ts';
import { attributes, Html, html, widget } from '../src/skin/index.ts';
import { FieldBlock } from '../src/viewports/form/block.ts';
import type { Input } from '../src/viewports/form/input.ts';

/** The input that decides whether this one counts, where only some subtypes of a new record have its field. */
function subtypeInput({ field, parent }: Input): Input | undefined {
  return field.subtypes && parent instanceof FieldBlock ? parent.subtypeInput : undefined;
}

/** What dependents.js needs of a field in a block that has dependent fields. */
function dependentHooks(input: Input): Readonly<Record<string, unknown>> | undefined {
  const dependents = input.parent instanceof FieldBlock ? input.parent.dependents : undefined;
  if (!dependents) return undefined;
  return {
    hidden: !input.applies,
    'data-follows': input.domId,
    'data-state': input.dependence?.state,
    'data-controls': dependents.isController(input),
  };
}

const FILL_HINTS: Readonly<Record<FillKind, string | undefined>> = {
  now: 'form.fills_time',
  time: 'form.fills_time',
  key: 'form.fills_key',
  next: 'form.fills_next',
  own: 'form.fills',
  empty: undefined,
};

function fillHint({ field: { options }, isNew }: Input): string | undefined {
  if (!isNew) return options.onUpdate === undefined ? undefined : 'form.refills';
  return options.onCreate === undefined ? undefined : FILL_HINTS[kindOfFill(options.onCreate) ?? 'own'];
}

function hintOf(input: Input): string | undefined {
  const { t, locale } = input.context;
  const filled = fillHint(input);
  const hints = [input.help, filled && t(filled)];
  const subtypes = subtypeInput(input)?.field.choices?.filter(({ value }) => input.field.subtypes?.includes(value));
  if (subtypes) {
    hints.push(t('form.only_for', { kinds: subtypes.map(({ label }) => t(label)).join(t('types.list_separator')) }));
  }
  const { hint } = input.field.type;
  if (hint) hints.push(locale.t(hint, { zone: input.locale.timeZone }));
  return hints.filter(Boolean).join(' ') || undefined;
}

function describedBy({ id, errors, notice, theirs }: Input, hint: unknown): string | undefined {
  if (errors.length === 0 && !theirs && !notice) return hint ? `${id}-hint` : undefined;
  const ids = [
    errors.length > 0 && `${id}-error`,
    theirs && `${id}-theirs`,
    notice && `${id}-notice`,
    hint && `${id}-hint`,
  ];
  return ids.filter(Boolean).join(' ') || undefined;
}

const typeParts = new Map<string, string>();

/** The same string each time, which spares hashing a new one for every field that is drawn. */
function typePartOf(type: string): string {
  const part = typeParts.get(type) ?? `field_type.${type}`;
  typeParts.set(type, part);
  return part;
}

export default widget<Input>({
  fragments: {
    widget: {
      args: {
        label_text: ({ viewport }) => viewport.label,
        hint_text: ({ viewport }) => hintOf(viewport),
        controls_others: ({ viewport }) => dependentHooks(viewport)?.['data-controls'],
        described_by: ({ viewport, hint_text }) => describedBy(viewport, hint_text),
      },
    },
    field_attributes: {
      render({ viewport }, draw) {
        const { field, required, errors, options } = viewport;
        const chooser = subtypeInput(viewport);
        const classes = draw.part(
          'field',
          typePartOf(field.type.name),
          required && 'field.required',
          errors.length > 0 && 'field.invalid',
        );
        const hooks = attributes({
          'data-field': field.name,
          'data-subtype-of': chooser?.controlName(),
          'data-subtypes': chooser && JSON.stringify(field.subtypes?.map(String)),
          ...dependentHooks(viewport),
        });
        return new Html(
          classes.markup + (options.fieldAttributes ? attributes(options.fieldAttributes) : '') + hooks.markup,
        );
      },
    },
    control_attributes: {
      render({ viewport, described_by }) {
        const standard = attributes({
          id: viewport.id,
          required: viewport.required,
          autofocus: viewport.hasFocus,
          'aria-invalid': viewport.errors.length > 0 && 'true',
          'aria-describedby': described_by,
          placeholder: viewport.options.placeholder && viewport.context.t(viewport.options.placeholder),
          autocomplete: viewport.options.autocomplete,
        });
        return viewport.options.attributes ? html`${attributes(viewport.options.attributes)}${standard}` : standard;
      },
    },
  },
});
