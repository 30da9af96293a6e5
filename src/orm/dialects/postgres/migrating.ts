import { inPlace, type Migrating } from '../migrating.ts';

export const migrating: Migrating = inPlace(
  /\b[eE]'(?:[^'\\]|\\[\s\S]|'')*'|'[^']*'|"[^"]*"|\$(?<tag>\w*)\$[\s\S]*?\$\k<tag>\$|--.*|\/\*[\s\S]*?\*\//,
);
