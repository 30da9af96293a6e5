import { Migration } from '@mikro-orm/migrations';

export class Migration20261220033400_customer_trash extends Migration {
  override name = 'Migration20261220033400_customer_trash';

  override up(): void {
    this.addSql(`alter table "customer" add column "deleted_at" datetime null;`);
  }

  override down(): void {
    this.addSql(`alter table "customer" drop column "deleted_at";`);
  }
}
