/** In characters. */
export const EXCERPT_LENGTH = 200;

const START = new RegExp(`^.{${EXCERPT_LENGTH}}(?=.)`, 'su');

/** The start of a long text, and an ellipsis. Undefined for any other value. */
export function excerpt(value: unknown): string | undefined {
  const start = typeof value === 'string' && value.length > EXCERPT_LENGTH ? START.exec(value) : null;
  return start ? `${start[0]}…` : undefined;
}
