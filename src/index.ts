import './stack/unbundled.ts';

export * from './api/index.ts';
export { createApp } from './app.ts';
export * from './crud/index.ts';
export * from './dashboard/index.ts';
export * from './http/index.ts';
export { migrate } from './migrations/migrate.ts';
export * from './model/index.ts';
export * from './model/types/index.ts';
export * from './orm/index.ts';
export * from './orm/introspect/index.ts';
export * from './skin/index.ts';
export * from './stack/index.ts';
export * from './viewports/form/index.ts';
export * from './viewports/index.ts';
