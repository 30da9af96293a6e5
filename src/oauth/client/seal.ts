import type { Context } from '../../http/context.ts';
import { restoreValue, storeValue } from '../../http/state/stored-value.ts';
import { decrypt, encrypt } from '../../viewports/form/cipher.ts';

function keyOf(c: Context, purpose: string): (salt: string) => Uint8Array {
  return (salt) => c.app.deriveKey(`sealed ${purpose} ${salt}`);
}

/** Encrypts with the app's secret. It is synchronous, as jose is not, so that a layout can ask for a link. */
export function seal(c: Context, purpose: string, value: unknown): string {
  return encrypt(keyOf(c, purpose), Buffer.from(storeValue(value)));
}

/** Undefined for what was altered, or sealed for another purpose or with another secret. */
export function unseal<T>(c: Context, purpose: string, sealed: string | null | undefined): T | undefined {
  const text = sealed ? decrypt(keyOf(c, purpose), sealed) : undefined;
  return text && (restoreValue(text.toString()) as T);
}
