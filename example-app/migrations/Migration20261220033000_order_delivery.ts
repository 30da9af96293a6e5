import { Migration } from '@mikro-orm/migrations';

export class Migration20261220033000_order_delivery extends Migration {
  override name = 'Migration20261220033000_order_delivery';

  override up(): void {
    this.addSql(
      `alter table "orders" add column "delivery" text check ("delivery" in ('pickup', 'post')) not null default 'pickup';`,
    );
    this.addSql(`alter table "orders" add column "address" text null;`);
  }

  override down(): void {
    this.addSql(`alter table "orders" drop column "address";`);
    this.addSql(`alter table "orders" drop column "delivery";`);
  }
}
