import { z } from 'zod';
import { Collection } from '../../model/collection.ts';
import type { ModelContext } from '../../model/context.ts';
import { QueryError } from '../../model/errors.ts';
import { formatKey } from '../../model/key.ts';
import { collection } from '../../model/plain/collection.ts';
import type { PageRequest, PageResult } from '../../model/plain/options.ts';
import type { ModelObject } from '../../model/record.ts';
import { checkDelete } from '../../model/write/actions/run.ts';
import { keepsDeleted } from '../../model/write/plan/deletion.ts';
import type { Gate } from '../gate.ts';
import { GRANTED } from '../store/roles.ts';
import type { Store } from '../store/store.ts';
import { type Account, covers } from '../user.ts';
import type { UserAction } from '../user-rules.ts';
import { outOfLine, refuse } from './account-form.ts';

const SCHEMA = z.object({
  id: z.string(),
  name: z.string(),
  displayName: z.string().nullable(),
  email: z.string().nullable(),
  /** Those that were granted here. */
  roles: z.array(z.string()).nullable(),
  otherRoles: z.array(z.string()).nullable(),
  disabled: z.boolean().default(false),
  password: z.string().nullable(),
});

export type UserItem = z.output<typeof SCHEMA>;

export async function itemOf({ roles, users }: Store, user: Account): Promise<UserItem> {
  const granted = (await roles.heldBy(user.id)).flatMap(({ name, realm }) => (realm === GRANTED ? name : [])).sort();
  const others = user.roles.flatMap(({ name }) => (granted.includes(name) ? [] : name)).sort();
  const { displayName } = users.mapping;
  return {
    id: String(user.id),
    name: user.name,
    displayName: displayName && user.values[displayName] ? user.displayName : null,
    email: user.email ?? null,
    roles: granted.length > 0 ? granted : null,
    otherRoles: others.length > 0 ? others : null,
    disabled: user.disabled,
    password: null,
  };
}

export function rolesIn(record: ModelObject): Pick<Account, 'roles'> {
  const names = [record.values.roles ?? [], record.values.otherRoles ?? []].flat();
  return { roles: names.map((name) => ({ id: undefined, name: String(name) })) };
}

/** Lets the user table's own collection search, sort and page, within the caller's scope. */
async function findPage(
  { store, rules }: Gate,
  request: PageRequest<UserItem>,
  context: ModelContext,
): Promise<PageResult<UserItem>> {
  const { users } = store;
  const { name, displayName, email, disabled, active } = users.mapping;
  const fields: Record<string, string | undefined> = {
    id: users.keyName,
    name,
    displayName,
    email,
    disabled: disabled ?? active,
  };
  const own = (field: string): string => {
    if (!fields[field]) throw new QueryError(context.locale.t('query.unknown_field'));
    return fields[field];
  };
  const flipped = (field: string): boolean => field === 'disabled' && !disabled;
  const opposite = (value: unknown): unknown => (Array.isArray(value) ? value.map(opposite) : !value);
  const scope = rules.scope(context);
  const selection = {
    keys: scope ? request.keys : [],
    where: typeof scope === 'boolean' ? [] : [scope],
    search: request.words.join(' '),
    searchFields: request.searchFields.map(own),
    filters: request.filters.map(({ field, op, value }) => ({
      field: own(field),
      op,
      value: flipped(field) ? opposite(value) : value,
    })),
  };
  const sort = request.sort.map(({ field, descending }) => (descending === flipped(field) ? '' : '-') + own(field));
  const { limit, offset } = request;
  const { records } = await users.collection.list({ ...selection, sort, limit, offset, fields: [] }, context);
  const ids = await rules.admit(
    records.map(({ key }) => String(key)),
    context,
  );
  const found = await Promise.all(ids.map((id) => users.byId(id)));
  const items = await Promise.all(found.flatMap((user) => (user ? itemOf(store, user) : [])));
  // "007" finds the user 7, who is not what was asked for.
  const asked = items.filter(({ id }) => request.keys?.includes(id) ?? true);
  return { items: asked, total: await users.collection.count(selection, context) };
}

/** Users as their screens show them: the same whichever table they are in, and with no hash to leak. */
export function userCollection(gate: Gate, administers: boolean): Collection<UserItem> {
  const { store, rules } = gate;
  const { users, writes, passwords } = store;
  const { mapping } = users;
  const isSelf = ({ user, actualUser }: ModelContext, id: unknown): boolean =>
    [user, actualUser].some((each) => String(each?.id) === id);
  const impersonating = ({ user, actualUser }: ModelContext): boolean => user !== actualUser;
  /** Whoever can set a user's password can become them. */
  const manages = (action: UserAction, context: ModelContext, record?: ModelObject): boolean =>
    (!record || covers(context.user, rolesIn(record))) && rules.allows(action, context, record && String(record.key));
  const needed = ['name', ...(['displayName', 'email'] as const).filter((part) => users.requires(part))] as const;
  const creates = (context: ModelContext): boolean =>
    users.canCreate && rules.allows('create', context) && !needed.some((part) => rules.locks(part, context));
  const made = collection({
    name: 'UserAccount',
    singular: 'auth.user',
    plural: 'auth.users',
    schema: SCHEMA,
    key: 'id',
    generated: ['id', 'otherRoles'],
    label: 'name',
    sort: ['name'],
    readOnly: !administers,
    fields: {
      id: { type: 'hidden' },
      name: {
        label: mapping.name === mapping.email ? 'auth.email' : 'auth.name',
        hidden: (context) => rules.hides('name', context),
        readOnly: (context) => impersonating(context) || rules.locks('name', context),
      },
      displayName: {
        label: 'auth.display_name',
        hidden: (context) => rules.hides('displayName', context),
        readOnly: (context) => rules.locks('displayName', context),
        required: users.requires('displayName'),
      },
      email: {
        label: 'auth.email',
        type: 'email',
        hidden: (context) => mapping.email === mapping.name || rules.hides('email', context),
        required: users.requires('email'),
        // Another address would get the link that resets the password.
        readOnly: (context) => impersonating(context) || rules.locks('email', context),
      },
      roles: {
        label: 'auth.roles',
        help: 'auth.roles_help',
        check(names, { user, locale }) {
          const lacking = names.find((name) => !user?.hasRole(name));
          return lacking === undefined ? undefined : locale.t('auth.role_lacking', { role: lacking });
        },
      },
      otherRoles: { label: 'auth.other_roles' },
      disabled: {
        label: 'auth.is_disabled',
        hidden: (context) => rules.hides('disabled', context),
        readOnly: (context) => rules.locks('disabled', context),
      },
      password: {
        label: 'auth.password',
        type: 'password',
        // The store hashes it.
        hash: (password) => password,
        hidden: (context) => impersonating(context) || rules.locks('password', context),
        check: (password, { locale }) => passwords.objection(password, locale),
      },
    },
    access: {
      // A user may always see their own account.
      read: (context) => !administers || rules.mayRead(context),
      actions: {
        create: (context) => creates(context) && !impersonating(context),
        update: (context, record) => manages('update', context, record),
        delete: (context, record) => manages('delete', context, record) && !(record && isSelf(context, record.key)),
      },
    },
    page: (request, context) => findPage(gate, request, context),
    async create({ roles, password, ...account }, context) {
      const shown = Object.entries(account).filter(([, value]) => value !== null);
      const given = {
        ...Object.fromEntries(shown),
        name: account.name,
        roles: roles ?? [],
        password: password ?? undefined,
      };
      return itemOf(store, await writes.create(given, context.locale, rules.guard('create', context)));
    },
    async update({ id }, { roles, password, ...changes }, context) {
      const { locale } = context;
      if (isSelf(context, id) && changes.disabled) refuse(locale.t('auth.not_yourself'), 'disabled');
      if (isSelf(context, id) && password) refuse(locale.t('auth.own_password'), 'password');
      await writes.update(
        id,
        { ...changes, password: password ?? undefined, roles: roles === null ? [] : roles },
        locale,
        rules.guard('update', context),
      );
    },
    async delete({ id }, context) {
      // An app that keeps what is deleted must not lose users here.
      const own = mapping.collection;
      if (keepsDeleted(own)) return own.delete(own.parseKey(formatKey(id)) ?? id, { context });
      // What depends on a row of the app's own table is under the app's rules.
      if (!users.builtIn) await checkDelete(own, id, context);
      return writes.delete(id, rules.guard('delete', context));
    },
  });
  return new Collection(outOfLine(made));
}
