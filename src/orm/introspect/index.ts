export { IntrospectionError } from '../dialects/opening.ts';
export { type IntrospectedTable, type Introspection, type IntrospectOptions, introspect } from './introspect.ts';
export { allowOddNames } from './odd-names.ts';
export { openDatabase } from './read.ts';
