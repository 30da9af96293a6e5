create table memo (id integer not null primary key, title varchar(255) not null);
create table memo_line (
  id integer not null primary key,
  memo_id integer not null,
  amount bigint not null,
  due date not null,
  foreign key (memo_id) references memo (id) on delete cascade
);
insert into memo values (1, 'Grüße'), (2, 'Doomed');
insert into memo_line values (7, 2, 9007199254740993, '2026-02-03');
