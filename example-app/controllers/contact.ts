import { form } from 'viewstack';
import { z } from 'zod';

/** A form with no collection behind it. The example has no mail server, so the message goes to its log. */
export const contact = form({
  label: 'Contact',
  icon: 'mail',
  public: true,
  input: z.object({
    name: z.string().max(100),
    email: z.email(),
    message: z.string().max(5000).meta({ type: 'text' }),
  }),
  fieldOptions: { name: { autocomplete: 'name' }, email: { autocomplete: 'email', confirm: true } },
  apply(enquiry, c) {
    c.log.info({ enquiry }, 'A visitor has written.');
    return c.t('contact.thanks', { name: enquiry.name });
  },
});
