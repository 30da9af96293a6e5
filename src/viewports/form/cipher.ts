import { createCipheriv, createDecipheriv, randomBytes } from 'node:crypto';

const CIPHER = 'aes-256-gcm';
const SALT_BYTES = 16;
const TAG_BYTES = 16;
/** Each value has a key of its own, from its salt, so no pair of key and IV is used twice. */
const IV = Buffer.alloc(12);

/** Gives 32 secret bytes for a salt, which is in hex. */
type KeyOf = (salt: string) => Uint8Array;

export function encrypt(keyOf: KeyOf, content: Uint8Array): string {
  const salt = randomBytes(SALT_BYTES);
  const cipher = createCipheriv(CIPHER, keyOf(salt.toString('hex')), IV);
  const body = Buffer.concat([cipher.update(content), cipher.final()]);
  return Buffer.concat([salt, cipher.getAuthTag(), body]).toString('base64url');
}

/** Undefined for what was altered, or encrypted with other keys. */
export function decrypt(keyOf: KeyOf, text: string): Buffer | undefined {
  const bytes = Buffer.from(text, 'base64url');
  const key = keyOf(bytes.subarray(0, SALT_BYTES).toString('hex'));
  try {
    const decipher = createDecipheriv(CIPHER, key, IV, { authTagLength: TAG_BYTES });
    decipher.setAuthTag(bytes.subarray(SALT_BYTES, SALT_BYTES + TAG_BYTES));
    return Buffer.concat([decipher.update(bytes.subarray(SALT_BYTES + TAG_BYTES)), decipher.final()]);
  } catch {
    return undefined;
  }
}
