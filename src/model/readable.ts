import { cached } from './bounded-cache.ts';

function inWords(name: string): string {
  const words = name
    .replace(/(?<=[\p{Ll}\d])(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}\p{Ll})/gu, ' ')
    .split(/[\s_.-]+/)
    .filter(Boolean)
    .map((word) => (/^(id|url|uri|isbn|uuid|sku|ip)$/i.test(word) ? word.toUpperCase() : word.toLowerCase()));
  return words.join(' ').replace(/^./u, (first) => first.toUpperCase()) || name;
}

/** `unit_price` and `unitPrice` are "Unit price". A large schema asks for each name many times as it starts. */
export const readable: (name: string) => string = cached(10_000, inWords);
