// The app's own part of a release's database. Old fixtures are opened with it, so it only ever gains entities.
import { defineEntity, p } from '@mikro-orm/core';

export const Memo = defineEntity({
  name: 'Memo',
  properties: {
    id: p.integer().primary(),
    title: p.string(),
    lines: () => p.oneToMany(MemoLine).mappedBy('memo'),
  },
});

export const MemoLine = defineEntity({
  name: 'MemoLine',
  properties: {
    id: p.integer().primary(),
    memo: () => p.manyToOne(Memo).deleteRule('cascade'),
    amount: p.bigint(),
    due: p.date(),
  },
});

/** It fills the tables. */
export const MIGRATIONS = new URL('migrations', import.meta.url);
