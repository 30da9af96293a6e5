import type { Specimen } from '../specimen.ts';

export const rows: readonly Specimen[] = [
  {
    name: 'Rows with grips, tones and a menu',
    path: '/loan',
    presses: [{ on: 'tbody [popovertarget]' }],
    until: '[data-row-menu]:popover-open',
  },
  {
    name: 'Cards, with a cell being edited',
    async visit({ get, getFrame, sample }) {
      await getFrame(`${sample.base}/loan-cards/id/1/update?only=state`, 'dialog1');
      return get('/loan-cards');
    },
    presses: [{ on: '[data-edits][href*="only=state"]' }],
    until: 'dialog[data-cell] form',
  },
];
