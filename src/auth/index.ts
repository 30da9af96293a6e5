import '../stack/unbundled.ts';

export { type Accounts, auth, type UserReference } from './accounts.ts';
export type { AuthOptions, ResetMessage, UserMapping } from './options.ts';
export { type LdapOptions, ldap } from './realms/ldap.ts';
export { type Identity, localPasswords, type Realm } from './realms/realm.ts';
export type { Account, AccountChanges, NewAccount, Role } from './user.ts';
