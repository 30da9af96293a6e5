// What a spreadsheet program does to the cells of a CSV export that nobody has edited.

const NUMBER = /^[+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:e[+-]?\d+)?$/i;
const CLOCK = /\d:\d\d(?<seconds>:\d\d(?<fraction>[.,]\d)?)?/;
/** A spreadsheet keeps no more digits of a number. */
const DIGITS = 15;

function digitsIn(number: string): number {
  return number.replace(/e.*|\D/gi, '').replace(/^0+|0+$/g, '').length;
}

/** Whether a number is the stored one, rounded to the digits that a spreadsheet keeps. */
export function isRounded(number: string, stored: string): boolean {
  if (digitsIn(stored) <= DIGITS || digitsIn(number) > DIGITS) return false;
  return Number(Number(stored).toPrecision(DIGITS)) === Number(number);
}

/** Whether a time is the stored one, written without its seconds or without their fraction. */
export function isShortened(text: string, time: Date, stored: Date): boolean {
  const written = CLOCK.exec(text)?.groups;
  if (!written || written.fraction) return false;
  const unit = written.seconds ? 1000 : 60_000;
  return [Math.floor, Math.round].some((cut) => cut(Number(stored) / unit) * unit === Number(time));
}

/** Whether a text is what is left of the stored one once that has been taken for a number, as 171 is of 0171. */
export function isTakenForNumber(text: string, stored: string): boolean {
  if (!NUMBER.test(text) || !NUMBER.test(stored)) return false;
  const [is, was] = [text, stored].map((each) => Number(each.replace(',', '.'))) as [number, number];
  if (/e/i.test(text)) return Number(was.toPrecision(Math.min(Math.max(digitsIn(text), 1), DIGITS))) === is;
  return (is === was && text.length < stored.length) || isRounded(text, stored);
}
