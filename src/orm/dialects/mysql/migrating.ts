import { inPlace, type Migrating } from '../migrating.ts';

export const migrating: Migrating = inPlace(
  /'(?:[^'\\]|\\[\s\S])*'|"(?:[^"\\]|\\[\s\S])*"|`[^`]*`|(?:--(?=\s)|#).*|\/\*[\s\S]*?\*\//,
);
