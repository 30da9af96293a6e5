import type { Dice } from './dice.ts';

const list = (text: string): string[] => text.trim().split(/,\s+/);

export const GENRES = list(`Adventure, Cookery, Fables, Gardening, Ghost stories, Imaginary history, Mystery,
  Natural wonders, Poetry, Romance, Space opera, Travel`);

const GIVEN = list(`Acorn, Biscuit, Bramble, Button, Cobweb, Crumpet, Doodle, Fennel, Fizz, Gherkin, Inkwell, Kipper,
  Marzipan, Mizzle, Nutmeg, Parsnip, Pebble, Pickle, Quibble, Radish, Sprocket, Tadpole, Thimble, Truffle, Waffle`);
const FAMILY_START = list('Bumble, Crinkle, Dapple, Fiddle, Grumble, Jingle, Muddle, Noodle, Puddle, Snuffle, Wobble');
const FAMILY_END = list('boots, fluff, goose, kettle, moth, pocket, snout, sock, spoon, whisk');
const TOWNS = list(`Upper Teacup, Nether Yawn, Great Dawdling, Little Mumbling, Port Marmalade, Snoring-on-Sea,
  Lower Hiccup, Moth Hollow, Much Dithering, Cape Custard`);
const ADJECTIVES = list(`Amber, Borrowed, Clockwork, Drowsy, Eleventh, Forgetful, Gilded, Hollow, Impatient, Lopsided,
  Midnight, Paper, Reluctant, Salted, Tidal, Unfinished, Velvet, Wandering`);
const NOUNS = list(`Almanac, Badger, Comet, Dirigible, Gondola, Glacier, Heron, Kettle, Lighthouse, Mapmaker, Narwhal,
  Orchard, Pelican, Staircase, Teapot, Umbrella, Weathervane, Windmill`);
const QUESTS = list(`sets out to return an overdue moon, inherits a map of next Tuesday, opens a shop that sells echoes,
  is accused of stealing the fog, must teach the tide to be punctual, finds a door at the bottom of the soup`);
const PRAISE = list(`Best read under a blanket., Contains one very good goose., The footnotes have a plot of their own.,
  Longer on the inside., Winner of the Golden Bookmark.`);

export const personName = (dice: Dice): string =>
  `${dice.pick(GIVEN)} ${dice.pick(FAMILY_START)}${dice.pick(FAMILY_END)}`;

export const town = (dice: Dice): string => dice.pick(TOWNS);

export function title(dice: Dice): string {
  const [adjective, noun] = [dice.pick(ADJECTIVES), dice.pick(NOUNS)];
  return dice.pick([
    `The ${adjective} ${noun}`,
    `${adjective} ${noun}s`,
    `Letters to the ${adjective} ${noun}`,
    `The ${noun} of ${town(dice)}`,
    `${noun}s for Beginners`,
  ]);
}

export const blurb = (dice: Dice): string =>
  `In **${town(dice)}**, the last ${dice.pick(NOUNS).toLowerCase()} ${dice.pick(QUESTS)}.\n\n> ${dice.pick(PRAISE)}`;

export const biography = (dice: Dice): string =>
  `Took up writing after ${dice.roll(3, 300)} years as a keeper of ${dice.pick(NOUNS).toLowerCase()}s.`;
