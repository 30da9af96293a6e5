export interface Statement {
  readonly text: string;
  /** Where it starts in its file. */
  readonly line: number;
}

const HAS_BODY = /^create\b[^(]*?\b(trigger|function|procedure|event)\b/i;
const TOKEN = /;|\bend\s+(?:if|loop|while|repeat|case)\b|\b(?:begin|case|end)\b/gi;

/** The statements of a script. A semicolon ends one, unless it is `quoted`, or in the body of a trigger or routine. */
export function statementsOf(script: string, quoted: RegExp): Statement[] {
  // The same length as the script, with blanks for comments and underscores for what is in quotes.
  const bare = `${script}\n;`.replace(new RegExp(quoted, 'g'), (text) =>
    (/^(--|#|\/\*(?!M?!))/.test(text) ? ' ' : '_').repeat(text.length),
  );
  const statements: Statement[] = [];
  let [from, depth, line, counted] = [0, 0, 1, 0];
  for (const { 0: token, index } of bare.matchAll(TOKEN)) {
    const code = bare.slice(from, index).trimStart();
    if (token === ';' && (depth <= 0 || index === bare.length - 1)) {
      const start = index - code.length;
      line += script.slice(counted, start).split('\n').length - 1;
      if (code) statements.push({ text: script.slice(start, start + code.trimEnd().length), line });
      [from, depth, counted] = [index + 1, 0, start];
    } else if (HAS_BODY.test(code)) {
      if (/^(begin|case)$/i.test(token)) depth++;
      else if (/^end(\s+case)?$/i.test(token)) depth--;
    }
  }
  return statements;
}
