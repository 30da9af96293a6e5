import type { Locale } from '../model/locale/locale.ts';

/** Makes a formatter for each locale once. */
function perLocale<F>(make: (tag: string[]) => F): (locale: Locale) => F {
  const made = new WeakMap<Locale, F>();
  return (locale) => {
    const format = made.get(locale) ?? make([locale.tag, 'en']);
    made.set(locale, format);
    return format;
  };
}

const numbers = (options: Intl.NumberFormatOptions) => perLocale((tags) => new Intl.NumberFormat(tags, options));
const dates = (options: Intl.DateTimeFormatOptions) =>
  // The periods are those of the Gregorian calendar, whatever the language's own is.
  perLocale((tags) => new Intl.DateTimeFormat(tags, { ...options, timeZone: 'UTC', calendar: 'gregory' }));

export const compact = numbers({ notation: 'compact', maximumSignificantDigits: 4 });
export const scientific = numbers({ notation: 'scientific', maximumSignificantDigits: 4 });
export const percent = numbers({ style: 'percent', minimumFractionDigits: 1, maximumFractionDigits: 1 });
export const signedPercent = numbers({ style: 'percent', maximumFractionDigits: 1, signDisplay: 'exceptZero' });

export const wholeDate = dates({ dateStyle: 'medium' });
export const dayAndMonth = dates({ day: 'numeric', month: 'short' });
