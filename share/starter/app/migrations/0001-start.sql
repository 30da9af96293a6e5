create table `project` (
  `id` integer not null primary key autoincrement,
  `name` text not null,
  `description` text null
);
create unique index `project_name_unique` on `project` (`name`);

create table `task` (
  `id` integer not null primary key autoincrement,
  `title` text not null,
  `project_id` integer not null,
  `priority` text check (`priority` in ('low', 'normal', 'high')) not null default 'normal',
  `due` date null,
  `done` integer not null default false,
  constraint `task_project_id_foreign` foreign key (`project_id`) references `project` (`id`)
);
create index `task_project_id_index` on `task` (`project_id`);
