import { Migration } from '@mikro-orm/migrations';

export class Migration20261220031900_genre_position extends Migration {
  override name = 'Migration20261220031900_genre_position';

  override up(): void {
    this.addSql(`alter table "genre" add column "position" integer not null default 0;`);
    this.addSql(
      `update "genre" set "position" = (select count(*) from "genre" other where other."name" <= "genre"."name");`,
    );
  }

  override down(): void {
    this.addSql(`alter table "genre" drop column "position";`);
  }
}
